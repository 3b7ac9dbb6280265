#include "tests/model/fixture.h"

#include <zip.h>

#include <fstream>

#include "host/geometry/boundary.h"
#include "host/geometry/boxes.h"
#include "host/geometry/projection.h"
#include "host/support/input.h"

namespace dexel::testing {
namespace {

Part part_of(const Solid& solid) {
  std::vector<Part> parts;
  for (const Node& node : solid.nodes()) {
    std::vector<Part> children;
    for (const NodeId child : node.children) {
      children.push_back(parts[child]);
    }
    if (node.operation == Operation::kPrimitive) {
      const Primitive& primitive = solid.primitives()[node.primitive];
      parts.push_back(transformed(make_part(*primitive.mesh), primitive.transform));
    } else {
      parts.push_back(combine(node.operation, children));
    }
  }
  return parts.back();
}

Shape cut(const Part& part, double z) {
  return section(transformed(part, Affine::translation({0, 0, -z})));
}

}  // namespace

Solid ModelTest::load(const std::string& name, std::string_view bytes,
                      const ModelOptions& options) {
  std::filesystem::remove(scratch / name);
  std::ofstream(scratch / name, std::ios::binary) << bytes;
  return load_model(context, scratch / name, options);
}

std::string ModelTest::refusal(const std::string& name, std::string_view bytes) {
  return error_of([&] { load(name, bytes); });
}

std::string ModelTest::warnings() const {
  std::string all;
  for (const std::string& warning : context.warnings()) {
    all += warning + "\n";
  }
  return all;
}

std::string ModelTest::zip(const std::map<std::string, std::string>& members) {
  const std::filesystem::path path = scratch / "archive.zip";
  zip_t* archive = zip_open(path.c_str(), ZIP_CREATE | ZIP_TRUNCATE, nullptr);
  for (const auto& [name, bytes] : members) {
    zip_file_add(archive, name.c_str(), zip_source_buffer(archive, bytes.data(), bytes.size(), 0),
                 0);
  }
  zip_close(archive);
  return read_bytes(path);
}

double cut_area(const Solid& solid, double z) {
  return area(cut(part_of(solid), z));
}

std::size_t cut_outlines(const Solid& solid, double z) {
  return cut(part_of(solid), z).outlines.size();
}

double volume_of(const Solid& solid, int layers) {
  const Part part = part_of(solid);
  const Box box = bounds_of(solid);
  const double step = box.size().z / layers;
  double volume = 0;
  for (int k = 0; k < layers; ++k) {
    volume += area(cut(part, box.min.z + (k + 0.5) * step)) * step;
  }
  return volume;
}

Box bounds_of(const Solid& solid) {
  return bounds(hull_points(part_of(solid)));
}

::testing::AssertionResult has_bounds(const Solid& solid, const Box& box, double tolerance) {
  const Box found = bounds_of(solid);
  if (length(found.min - box.min) <= tolerance && length(found.max - box.max) <= tolerance) {
    return ::testing::AssertionSuccess();
  }
  return ::testing::AssertionFailure()
         << "the bounds are (" << found.min.x << ", " << found.min.y << ", " << found.min.z
         << ") to (" << found.max.x << ", " << found.max.y << ", " << found.max.z << ")";
}

}  // namespace dexel::testing
