// The 3MF slice extension. The contours go in a part of their own, which is streamed, and the
// model's box stands in as the low-resolution mesh that the format requires.

#include <fmt/format.h>

#include "host/layers/contours.h"
#include "host/layers/writers.h"
#include "host/layers/zip.h"
#include "host/support/text.h"

namespace dexel {
namespace {

constexpr const char* kXmlStart = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n";
constexpr const char* kModelStart =
    "<model unit=\"millimeter\" "
    "xmlns=\"http://schemas.microsoft.com/3dmanufacturing/core/2015/02\" "
    "xmlns:s=\"http://schemas.microsoft.com/3dmanufacturing/slice/2015/07\" "
    "requiredextensions=\"s\">\n<resources>\n";
constexpr const char* kContentTypes =
    "<Types xmlns=\"http://schemas.openxmlformats.org/package/2006/content-types\">\n"
    "<Default Extension=\"rels\" "
    "ContentType=\"application/vnd.openxmlformats-package.relationships+xml\"/>\n"
    "<Default Extension=\"model\" "
    "ContentType=\"application/vnd.ms-package.3dmanufacturing-3dmodel+xml\"/>\n</Types>\n";

std::string relationship_to(const char* target) {
  return fmt::format(
      "{}<Relationships xmlns=\"http://schemas.openxmlformats.org/package/2006/relationships\">\n"
      "<Relationship Target=\"{}\" Id=\"rel0\" "
      "Type=\"http://schemas.microsoft.com/3dmanufacturing/2013/01/3dmodel\"/>\n</Relationships>\n",
      kXmlStart, target);
}

std::string box_mesh(const Box& box) {
  constexpr int kFaces[6][4] = {{0, 2, 3, 1}, {4, 5, 7, 6}, {0, 1, 5, 4},
                                {2, 6, 7, 3}, {0, 4, 6, 2}, {1, 3, 7, 5}};
  std::string xml = "<mesh>\n<vertices>\n";
  for (int corner = 0; corner < 8; ++corner) {
    const Vec3 p = box.corner(corner);
    xml += fmt::format("<vertex x=\"{:.9g}\" y=\"{:.9g}\" z=\"{:.9g}\"/>\n", p.x, p.y, p.z);
  }
  xml += "</vertices>\n<triangles>\n";
  for (const auto& face : kFaces) {
    for (int k = 1; k < 3; ++k) {
      xml +=
          fmt::format("<triangle v1=\"{}\" v2=\"{}\" v3=\"{}\"/>\n", face[0], face[k], face[k + 1]);
    }
  }
  return xml + "</triangles>\n</mesh>\n";
}

std::string root_model(const Stack& stack) {
  // The build item moves the model into the positive octant, and onto the plate.
  const Vec3 corner{stack.bounds.min.x, stack.bounds.min.y, stack.edges[0]};
  return fmt::format(
      "{}{}<s:slicestack id=\"1\" zbottom=\"{:.9g}\">\n"
      "<s:sliceref slicestackid=\"1\" slicepath=\"/2D/slices.model\"/>\n</s:slicestack>\n"
      "<object id=\"2\" type=\"model\" name=\"{}\" s:slicestackid=\"1\" "
      "s:meshresolution=\"lowres\">\n{}</object>\n</resources>\n<build>\n"
      "<item objectid=\"2\" transform=\"1 0 0 0 1 0 0 0 1 {:.9g} {:.9g} {:.9g}\"/>\n"
      "</build>\n</model>\n",
      kXmlStart, kModelStart, corner.z, is_utf8(stack.name) ? escape_markup(stack.name) : "model",
      box_mesh({corner, stack.bounds.max}), 0 - corner.x, 0 - corner.y, 0 - corner.z);
}

std::string slice_element(const Layer& layer, const Stack& stack) {
  std::vector<Contour> contours = trace_contours(layer);
  std::string xml = fmt::format("<s:slice ztop=\"{:.9g}\"", stack.edges[layer.index + 1]);
  if (contours.empty()) {
    return xml + "/>\n";
  }
  const Affine to_model = stack.to_image.inverse();
  const int digits = decimals_for(stack);
  const auto out = std::back_inserter(xml);
  xml += ">\n<s:vertices>\n";
  for (Contour& contour : contours) {
    // Solid must be on the left, seen from above.
    if (to_model.determinant() < 0) {
      std::reverse(contour.begin(), contour.end());
    }
    for (const ContourPoint& point : contour) {
      const Vec3 p = to_model({point.column, point.row, 0});
      fmt::format_to(out, "<s:vertex x=\"{:.{}f}\" y=\"{:.{}f}\"/>\n", p.x, digits, p.y, digits);
    }
  }
  xml += "</s:vertices>\n";
  std::size_t first = 0;
  for (const Contour& contour : contours) {
    fmt::format_to(out, "<s:polygon startv=\"{}\">\n", first);
    for (std::size_t k = 1; k <= contour.size(); ++k) {
      fmt::format_to(out, "<s:segment v2=\"{}\"/>\n", first + k % contour.size());
    }
    xml += "</s:polygon>\n";
    first += contour.size();
  }
  return xml + "</s:slice>\n";
}

class SliceStackWriter final : public LayerSink {
 public:
  SliceStackWriter(const std::filesystem::path& path, const Stack& stack)
      : stack_(stack), zip_(path) {
    zip_.add("[Content_Types].xml", std::string(kXmlStart) + kContentTypes);
    zip_.add("_rels/.rels", relationship_to("/3D/3dmodel.model"));
    zip_.add("3D/_rels/3dmodel.model.rels", relationship_to("/2D/slices.model"));
    zip_.add("3D/3dmodel.model", root_model(stack));
    zip_.add("2D/slices.model",
             deflate_piece(fmt::format("{}{}<s:slicestack id=\"1\" zbottom=\"{:.9g}\">\n",
                                       kXmlStart, kModelStart, stack.edges[0]),
                           false));
  }

  std::function<void()> prepare(const Layer& layer) override {
    return
        [this, piece = deflate_piece(slice_element(layer, stack_), false)] { zip_.append(piece); };
  }

  void finish(const StackTotals& /*totals*/) override {
    zip_.append(deflate_piece("</s:slicestack>\n</resources>\n<build/>\n</model>\n"));
    zip_.commit();
  }

 private:
  const Stack& stack_;
  ZipWriter zip_;
};

}  // namespace

std::unique_ptr<LayerSink> write_3mf_slices(const std::filesystem::path& path, const Stack& stack) {
  return std::make_unique<SliceStackWriter>(path, stack);
}

}  // namespace dexel
