// DXF for CAD programs and CNC routers, and CSV for spreadsheets and label printers.
#include <fmt/format.h>

#include "host/plan/write/words.h"
#include "host/plan/write/writers.h"

namespace dexel::plan {
namespace {

/// DXF is ASCII in lines, and gives a meaning to the backslash, the caret and "%%".
std::string dxf_text(std::string_view text) {
  constexpr std::size_t kLongest = 240;
  std::string out;
  for (std::size_t i = 0; i < text.size() && out.size() < kLongest;) {
    const auto first = static_cast<unsigned char>(text[i++]);
    const int more = first >= 0xf0 ? 3 : (first >= 0xe0 ? 2 : (first >= 0xc0 ? 1 : 0));
    unsigned code = more == 0 ? first : first & (0x3fU >> more);
    for (int k = 0; k < more && i < text.size(); ++k) {
      code = code << 6U | (static_cast<unsigned char>(text[i++]) & 0x3fU);
    }
    if (code < 0x20 || code > 0xffff) {
      out += code < 0x20 ? ' ' : '?';
    } else if (code >= 0x7f || code == '\\' || code == '^') {
      out += fmt::format("\\U+{:04X}", code);
    } else if (code == '%') {
      out += "%%%";
    } else {
      out += static_cast<char>(code);
    }
  }
  return out;
}

/// Release 12, which every program reads.
class DxfWriter {
 public:
  explicit DxfWriter(Unit unit) : unit_(unit) {
    constexpr std::array kUnitCodes = {4, 5, 6, 1, 2};
    out_ = fmt::format(
        "999\ndexel plan, version "
        "1\n0\nSECTION\n2\nHEADER\n9\n$ACADVER\n1\nAC1009\n9\n$INSUNITS\n70\n{}\n"
        "0\nENDSEC\n0\nSECTION\n2\nENTITIES\n",
        kUnitCodes[static_cast<int>(unit)]);
  }

  void polyline(const char* layer, int colour, const std::vector<Point>& points, bool closed) {
    out_ += fmt::format("0\nPOLYLINE\n8\n{}\n62\n{}\n66\n1\n10\n0\n20\n0\n30\n0\n70\n{}\n", layer,
                        colour, closed ? 1 : 0);
    for (const Point& point : points) {
      out_ += fmt::format("0\nVERTEX\n8\n{}\n{}", layer, position(point));
    }
    out_ += fmt::format("0\nSEQEND\n8\n{}\n", layer);
  }

  void text(Point at, Length height, std::string_view words) {
    out_ += fmt::format("0\nTEXT\n8\nLABELS\n{}40\n{:.6f}\n1\n{}\n", position(at),
                        in_unit(height, unit_), dxf_text(words));
  }

  void move_down(Length distance) { down_ += distance; }
  std::string finish() { return std::move(out_) + "0\nENDSEC\n0\nEOF\n"; }

 private:
  std::string position(Point point) const {
    return fmt::format("10\n{:.6f}\n20\n{:.6f}\n", in_unit(point.x, unit_),
                       in_unit(point.y - down_, unit_));
  }

  Unit unit_;
  Length down_ = 0;
  std::string out_;
};

/// A spreadsheet would run a cell that starts like a formula.
std::string csv_text(std::string_view text) {
  const std::size_t first = text.find_first_not_of(' ');
  const bool formula = first != std::string::npos &&
                       std::string_view("=+-@\t\r\n").find(text[first]) != std::string::npos;
  std::string out = formula ? "\"'" : "\"";
  for (const char c : text) {
    out.append(c == '"' ? 2 : 1, c);
  }
  return out + '"';
}

}  // namespace

std::string plan_dxf(const Job& job, const Plan& plan) {
  DxfWriter dxf(job.unit());
  for (int p = 0; p < std::ssize(plan.pieces); ++p) {
    const StockPiece& piece = plan.pieces[p];
    const Stock& stock = job.stock()[piece.pattern.stock];
    const Material& material = job.materials()[piece.pattern.material];
    const Length width = material.form == Form::kLumber ? material.width : stock.width;
    const Length letter = std::max<Length>(1, std::max(stock.length, width) / 60);
    dxf.move_down(width + 4 * letter);
    dxf.polyline("STOCK", 8, {{0, 0}, {stock.length, 0}, {stock.length, width}, {0, width}}, true);
    dxf.text({0, width + letter / 2}, letter, piece_label(p) + ": " + stock.id);
    for (std::size_t i = 0; i < piece.ids.size(); ++i) {
      const Placement& part = piece.pattern.parts[i];
      const Point extent = extent_of(job, part);
      const std::string label = piece.ids[i] + " " + size_of_part(job, part);
      const Length height =
          std::max<Length>(1, std::min({letter, extent.y / 3, extent.x / (2 + std::ssize(label))}));
      dxf.polyline("PARTS", 5, outline_of(job, part), true);
      dxf.text({part.at.x + extent.x / 2 - height * std::ssize(label) * 2 / 5,
                part.at.y + (extent.y - height) / 2},
               height, label);
    }
    for (const Cut& cut : piece.pattern.cuts) {
      dxf.polyline("CUTS", 1, cut.path, false);
    }
  }
  return dxf.finish();
}

std::string plan_csv(const Job& job, const Plan& plan) {
  // The byte-order mark makes Excel read the names as UTF-8.
  std::string out =
      "\ufeffid,length,width,thickness,units,material,shape,piece,bought "
      "as,x,y,turned,step,version\r\n";
  const auto number = [&](Length length) {
    return length == 0 ? "" : format_decimal(length, job.unit());
  };
  for (int p = 0; p < std::ssize(plan.pieces); ++p) {
    const StockPiece& piece = plan.pieces[p];
    const Material& material = job.materials()[piece.pattern.material];
    std::vector<std::string> steps(piece.ids.size());
    for (std::size_t c = 0; c < piece.steps.size(); ++c) {
      for (const int part : piece.pattern.cuts[c].frees) {
        if (part >= 0) {
          steps[part] = std::to_string(piece.steps[c] + 1);
        }
      }
    }
    for (std::size_t i = 0; i < piece.ids.size(); ++i) {
      const Placement& part = piece.pattern.parts[i];
      const Shape& shape = job.shape(part.shape);
      out += fmt::format(
          "{},{},{},{},{},{},{},{},{},{},{},{},{},1\r\n", csv_text(piece.ids[i]),
          number(shape.length), number(material.width_given ? shape.width : 0),
          number(material.thickness_given ? material.thickness : 0), name_of(job.unit()),
          csv_text(material.name), csv_text(describe_shape(job, part)), piece_label(p),
          csv_text(job.stock()[piece.pattern.stock].id), format_decimal(part.at.x, job.unit()),
          format_decimal(part.at.y, job.unit()),
          material.form == Form::kSheet && part.pose != 0 ? "yes" : "no", steps[i]);
    }
  }
  return out;
}

}  // namespace dexel::plan
