// The fonts module: fontconfig, FreeType and HarfBuzz, which only models with text should pay for.
#pragma once

#include <array>
#include <string>
#include <vector>

namespace dexel {

struct TypesetRequest {
  std::string text;                      ///< UTF-8.
  std::string font = "Liberation Sans";  ///< A fontconfig pattern: "DejaVu Sans:style=Bold".
  std::string direction;                 ///< "ltr", "rtl", "ttb" or "btt"; guessed if empty.
  std::string language;
  std::string script;
  std::vector<std::string> font_files;  ///< Searched beside the installed fonts.
};

/// In units of OpenSCAD's text size, of which an em is 100/72.
struct GlyphPoint {
  double x = 0;
  double y = 0;
};

/// Degree 0 starts an outline at the first point. 1 to 3 are Bézier curves through that many.
struct GlyphStroke {
  int degree = 0;
  std::array<GlyphPoint, 3> points;
};

struct Glyph {
  std::vector<GlyphStroke> strokes;
  GlyphPoint offset;
  GlyphPoint advance;
  GlyphPoint low;
  GlyphPoint high;
  bool missing = false;
};

struct Typeset {
  std::vector<Glyph> glyphs;
  bool vertical = false;
  std::string family;
  bool substituted = false;  ///< The family is not the one asked for.
  std::string error;
};

extern "C" __attribute__((visibility("default"))) void dexel_typeset(const TypesetRequest& request,
                                                                     Typeset& result);

}  // namespace dexel
