#include "host/fonts/typeset.h"

#include <fontconfig/fontconfig.h>
#include <freetype/freetype.h>
#include <freetype/ftoutln.h>
#include <hb-ft.h>

#include <map>
#include <memory>
#include <mutex>

namespace dexel {
namespace {

/// Glyphs are hinted at a size so large that hinting changes next to nothing.
constexpr int kCharSize = 100'000;
constexpr int kDotsPerInch = 100;

template <auto Destroy>
struct Destroyer {
  template <class T>
  void operator()(T* object) const {
    Destroy(object);
  }
};
template <class T, auto Destroy>
using Owned = std::unique_ptr<T, Destroyer<Destroy>>;

const FcChar8* bytes(const std::string& text) {
  return reinterpret_cast<const FcChar8*>(text.c_str());
}

std::string property(const FcPattern* pattern, const char* name, int index = 0) {
  FcChar8* value = nullptr;
  if (FcPatternGetString(pattern, name, index, &value) != FcResultMatch) {
    return {};
  }
  return reinterpret_cast<const char*>(value);
}

struct Match {
  std::string file;
  int index = 0;
  std::string family;
  bool substituted = false;
};

bool has_family(const FcPattern* font, const std::string& family) {
  for (const char* generic : {"", "sans", "sans-serif", "serif", "mono", "monospace"}) {
    if (FcStrCmpIgnoreCase(bytes(family), bytes(generic)) == 0) {
      return true;
    }
  }
  for (int i = 0; !property(font, FC_FAMILY, i).empty(); ++i) {
    if (FcStrCmpIgnoreCase(bytes(family), bytes(property(font, FC_FAMILY, i))) == 0) {
      return true;
    }
  }
  return false;
}

Match search(const TypesetRequest& request) {
  const Owned<FcPattern, FcPatternDestroy> pattern(FcNameParse(bytes(request.font)));
  if (!pattern) {
    return {};
  }
  for (const std::string& file : request.font_files) {
    FcConfigAppFontAddFile(nullptr, bytes(file));
  }
  const std::string wanted = property(pattern.get(), FC_FAMILY);
  FcPatternAddBool(pattern.get(), FC_OUTLINE, FcTrue);
  FcPatternAddBool(pattern.get(), FC_SCALABLE, FcTrue);
  FcConfigSubstitute(nullptr, pattern.get(), FcMatchPattern);
  FcDefaultSubstitute(pattern.get());
  FcResult outcome{};
  const Owned<FcPattern, FcPatternDestroy> font(FcFontMatch(nullptr, pattern.get(), &outcome));
  if (!font) {
    return {};
  }
  Match match{property(font.get(), FC_FILE), 0, property(font.get(), FC_FAMILY),
              !has_family(font.get(), wanted)};
  FcPatternGetInteger(font.get(), FC_INDEX, 0, &match.index);
  return match;
}

/// A search takes milliseconds, and a model may have hundreds of labels.
Match find_font(const TypesetRequest& request) {
  static std::mutex mutex;
  static std::map<std::pair<std::string, std::vector<std::string>>, Match> known;
  const std::scoped_lock lock(mutex);
  const auto [entry, added] = known.try_emplace({request.font, request.font_files});
  if (added) {
    entry->second = search(request);
  }
  return entry->second;
}

GlyphPoint scaled(FT_Pos x, FT_Pos y) {
  return {static_cast<double>(x) / kCharSize, static_cast<double>(y) / kCharSize};
}

template <int Degree, class... Points>
int add_stroke(Points... points, void* glyph) {
  static_cast<Glyph*>(glyph)->strokes.push_back({Degree, {scaled(points->x, points->y)...}});
  return 0;
}

void read_outline(FT_Outline& outline, Glyph& glyph) {
  using Point = const FT_Vector*;
  const FT_Outline_Funcs callbacks{add_stroke<0, Point>,
                                   add_stroke<1, Point>,
                                   add_stroke<2, Point, Point>,
                                   add_stroke<3, Point, Point, Point>,
                                   0,
                                   0};
  FT_Outline_Decompose(&outline, &callbacks, &glyph);
  FT_BBox box{};
  FT_Outline_Get_CBox(&outline, &box);
  // Rounded outward to whole pixels, as OpenSCAD aligns them.
  glyph.low = scaled(box.xMin & ~63, box.yMin & ~63);
  glyph.high = scaled((box.xMax + 63) & ~63, (box.yMax + 63) & ~63);
}

void shape(FT_Face face, const TypesetRequest& request, Typeset& result) {
  const Owned<hb_font_t, hb_font_destroy> font(hb_ft_font_create(face, nullptr));
  const Owned<hb_buffer_t, hb_buffer_destroy> buffer(hb_buffer_create());
  hb_buffer_add_utf8(buffer.get(), request.text.c_str(), -1, 0, -1);
  hb_buffer_set_direction(buffer.get(), hb_direction_from_string(request.direction.c_str(), -1));
  hb_buffer_set_script(buffer.get(), hb_script_from_string(request.script.c_str(), -1));
  hb_buffer_set_language(buffer.get(), hb_language_from_string(request.language.c_str(), -1));
  hb_buffer_guess_segment_properties(buffer.get());
  hb_shape(font.get(), buffer.get(), nullptr, 0);
  result.vertical = HB_DIRECTION_IS_VERTICAL(hb_buffer_get_direction(buffer.get()));
  unsigned count = 0;
  const hb_glyph_info_t* infos = hb_buffer_get_glyph_infos(buffer.get(), &count);
  const hb_glyph_position_t* positions = hb_buffer_get_glyph_positions(buffer.get(), &count);
  for (unsigned i = 0; i < count; ++i) {
    Glyph& glyph = result.glyphs.emplace_back();
    glyph.offset = scaled(positions[i].x_offset, positions[i].y_offset);
    glyph.advance = scaled(positions[i].x_advance, positions[i].y_advance);
    const bool loaded = FT_Load_Glyph(face, infos[i].codepoint, FT_LOAD_NO_BITMAP) == 0;
    glyph.missing = !loaded || infos[i].codepoint == 0;
    if (loaded) {
      read_outline(face->glyph->outline, glyph);
    }
  }
}

}  // namespace

void dexel_typeset(const TypesetRequest& request, Typeset& result) {
  const Match match = find_font(request);
  FT_Library raw_library = nullptr;
  FT_Face face = nullptr;  // The library owns it.
  const bool started = FT_Init_FreeType(&raw_library) == 0;
  const Owned<FT_LibraryRec_, FT_Done_FreeType> library(raw_library);
  if (!started || FT_New_Face(library.get(), match.file.c_str(), match.index, &face) != 0 ||
      FT_Set_Char_Size(face, 0, kCharSize, kDotsPerInch, kDotsPerInch) != 0) {
    result.error = "no installed font matches \"" + request.font + "\"; try fonts-liberation2";
    return;
  }
  // Symbol fonts have no Unicode map; HarfBuzz looks up their private range.
  if (face->charmap == nullptr && face->num_charmaps > 0) {
    FT_Set_Charmap(face, face->charmaps[0]);
  }
  result.family = match.family;
  result.substituted = match.substituted;
  shape(face, request, result);
}

}  // namespace dexel
