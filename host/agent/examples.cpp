#include "host/agent/examples.h"

#include <fmt/core.h>

#include <utility>

#include "host/agent/observer.h"
#include "host/agent/weights.h"
#include "host/brep/modeler_pool.h"
#include "host/brep/wire.h"
#include "host/sequence/gallery.h"
#include "host/support/input.h"
#include "host/support/output.h"
#include "host/support/staging.h"

namespace dexel::agent {
namespace {

namespace fs = std::filesystem;

/// A design on which one call takes longer is left out.
constexpr double kConversionSeconds = 5;

/// A cache entry holds structures as they lie in memory, so its name depends on their layout.
constexpr int kCacheVersion = 1;

fs::path entry_name(const std::string& sequence_file, bool with_grids) {
  const std::string layout = fmt::format("{} {} {} {}", sizeof(cad::Face), sizeof(cad::Edge),
                                         sizeof(cad::Curve), with_grids);
  return fmt::format("{:016x}.v{}.graph", hash_bytes(sequence_file, hash_bytes(layout)),
                     kCacheVersion);
}

/// Nothing if the entry is missing or damaged.
std::optional<Demonstration> read_entry(const fs::path& path) {
  std::error_code unknown;
  return decode_cache_entry(fs::is_regular_file(path, unknown) ? read_bytes(path) : "");
}

/// Without actions if the design has no equal in face extrusions.
Demonstration demonstrate(Device& host, cad::Modeler& modeler, const cad::Sequence& sequence,
                          bool with_grids) {
  try {
    cad::FaceSequence converted = cad::to_face_extrusions(host, modeler, sequence);
    if (converted.target.graph.faces.size() > kMaxFaces) {
      return {};
    }
    return {std::move(converted.target.graph),
            with_grids ? modeler.face_grids(converted.target.shape) : std::vector<cad::FaceGrid>(),
            std::move(converted.actions)};
  } catch (const Interrupted&) {
    throw;
  } catch (const Error&) {
    return {};
  }
}

Demonstration load_demonstration(Context& context, Device& host, cad::Modeler& modeler,
                                 const fs::path& file, bool with_grids, const fs::path& cache) {
  fs::path entry;
  cad::Sequence sequence;
  try {
    if (!cache.empty()) {
      entry = cache / entry_name(read_bytes(file), with_grids);
      if (std::optional<Demonstration> known = read_entry(entry)) {
        return std::move(*known);
      }
    }
    sequence = cad::read_sequence(context, file);
  } catch (const InputError& error) {
    context.warn(fmt::format("left out {}", error.what()));
    return {};
  }
  const Demonstration design = demonstrate(host, modeler, sequence, with_grids);
  if (!entry.empty()) {
    write_file(entry, encode_cache_entry(design));
  }
  return design;
}

/// A later new body is taught as a join, which makes the same solid.
cad::BodyOperation taught_operation(cad::BodyOperation operation) {
  return operation == cad::BodyOperation::kNewBody ? cad::BodyOperation::kJoin : operation;
}

}  // namespace

std::string encode_cache_entry(const Demonstration& design) {
  std::string body;
  cad::wire::write(body, design.target);
  cad::wire::write(body, design.grids);
  cad::wire::write(body, design.actions);
  std::string checksum;
  cad::wire::write(checksum, hash_bytes(body));
  return checksum + body;
}

std::optional<Demonstration> decode_cache_entry(std::string_view bytes) {
  try {
    const auto checksum = cad::wire::read<uint64_t>(bytes);
    if (checksum != hash_bytes(bytes)) {
      return std::nullopt;
    }
    return Demonstration{cad::wire::read<cad::FaceGraph>(bytes),
                         cad::wire::read<std::vector<cad::FaceGrid>>(bytes),
                         cad::wire::read<std::vector<cad::FaceExtrusion>>(bytes)};
  } catch (const Error&) {
    return std::nullopt;
  }
}

std::vector<Observation> examples_of(Device& device, const Demonstration& design) {
  std::vector<Observation> examples;
  if (design.actions.empty()) {
    return examples;
  }
  const Probes probes(device, design.target);
  const Observer observer(design.target, probes, design.grids);
  Cover cover = probes.nothing();
  for (const cad::FaceExtrusion& action : design.actions) {
    const cad::BodyOperation operation = taught_operation(action.operation);
    Observation& seen = examples.emplace_back(observer.observe(cover));
    seen.start_marks[action.start_face] = nn::Mark::kRight;
    // Every face in the end face's plane gives the same extrusion.
    EndQuery& query = seen.queries.emplace_back(observer.query(cover, action.start_face));
    const double distance =
        cad::extrusion_distance(design.target, action.start_face, action.end_face).value();
    const bool is_first = query.marks.front() == nn::Mark::kMasked;
    const auto column = static_cast<size_t>(is_first ? cad::BodyOperation::kNewBody : operation);
    for (size_t i = 0; i < seen.target->flat_faces.size(); ++i) {
      const auto other =
          cad::extrusion_distance(design.target, action.start_face, seen.target->flat_faces[i]);
      if (other && std::abs(*other - distance) <= cad::kFuzzMm) {
        query.marks[i * kOperations + column] = nn::Mark::kRight;
      }
    }
    cover = probes.after(std::move(cover), action);
  }
  return examples;
}

ExampleSet load_examples(Context& context, const std::vector<fs::path>& folders, bool with_grids,
                         const fs::path& cache) {
  std::vector<fs::path> files;
  for (const fs::path& folder : folders) {
    const std::vector<fs::path> more = cad::sequence_files(folder);
    files.insert(files.end(), more.begin(), more.end());
  }
  if (std::error_code error; !cache.empty() && (fs::create_directories(cache, error), error)) {
    fail_to_write(cache, error.value());
  }
  // The designs are converted side by side, and only one thread at a time may drive a GPU. So on
  // one, the probes' kernel runs afterwards, and the CPU checks the few Booleans that are needed.
  const std::unique_ptr<Device> cpu =
      context.device().is_cuda() ? open_device({DeviceKind::kCpu, context.device().threads()})
                                 : nullptr;
  Device& host = cpu ? *cpu : context.device();
  std::vector<std::vector<Observation>> by_design(files.size());
  std::vector<Demonstration> waiting(cpu ? files.size() : 0);
  cad::for_each_with_modeler(context, "prepare", std::ssize(files), kConversionSeconds,
                             [&](cad::Modeler& modeler, Index i) {
                               Demonstration design = load_demonstration(
                                   context, host, modeler, files[i], with_grids, cache);
                               if (cpu) {
                                 waiting[i] = std::move(design);
                               } else {
                                 by_design[i] = examples_of(host, design);
                               }
                             });
  for (size_t i = 0; i < waiting.size(); ++i) {
    by_design[i] = examples_of(context.device(), std::exchange(waiting[i], {}));
  }
  ExampleSet set;
  for (std::vector<Observation>& examples : by_design) {
    ++(examples.empty() ? set.left_out : set.designs);
    std::move(examples.begin(), examples.end(), std::back_inserter(set.examples));
  }
  if (set.examples.empty()) {
    throw InputError(fmt::format(
        "none of the {} files is a design that face extrusions can rebuild", files.size()));
  }
  return set;
}

}  // namespace dexel::agent
