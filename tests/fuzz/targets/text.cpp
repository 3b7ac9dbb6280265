// Encodings, JSON, and the small languages of settings and flags.
#include "host/support/text.h"

#include <nlohmann/json.hpp>

#include <stdexcept>

#include "host/layers/printer.h"
#include "host/plan/job/length.h"
#include "host/plan/job/stock.h"
#include "host/render/camera.h"
#include "host/render/image.h"
#include "host/slice/layout.h"
#include "host/support/input.h"
#include "host/support/json.h"
#include "host/view/parameters/parameters.h"
#include "tests/fuzz/targets/targets.h"

namespace dexel::fuzz {
namespace {

void parse_encoding(const Input& input) {
  const std::string text = decode_text(input.context, std::string(input.bytes), "input");
  if (!is_utf8(text) || text.find('\r') != std::string::npos || text.starts_with("\xef\xbb\xbf")) {
    throw std::logic_error("decoded text is not clean UTF-8");
  }
}

std::vector<std::string> encoding_seeds(const Sandbox& /*sandbox*/) {
  using namespace std::string_literals;
  return {"\xef\xbb\xbfgr\xc3\xb6\xc3\x9f \xf0\x9f\x94\xa9\r\n",
          "gr\xf6\xdf \x80\r\r\nx\r",
          "\xff\xfex\0\x3d\xd8\x29\xdd\r\0\n\0"s,
          "\0x\0y\0\n"s,
          "\xff\xfe\0\0x\0\0\0"s,
          "\0\0\xfe\xff\0\0\0x"s};
}

void parse_any_json(const Input& input) {
  const Json json = parse_json(input.bytes, "input");
  if (parse_json(json.dump(), "output") != json) {
    throw std::logic_error("JSON changes on its way out and back in");
  }
}

void parse_profile(const Input& input) {
  read_prusa_profile(input.context, input.as_file("input.ini"));
}

void parse_layer_heights(const Input& input) {
  read_layer_heights(input.context, input.as_file("input.txt"));
}

void parse_customizer(const Input& input) {
  for (view::Parameter parameter : view::find_parameters(input.bytes)) {
    // The viewer passes this text to OpenSCAD as source.
    if (!parameter.assign(parameter.literal())) {
      throw std::logic_error("a parameter's own literal is not a plain value");
    }
  }
}

void parse_lengths(const Input& input) {
  using plan::DecimalMark;
  plan::section_in_name(input.bytes);
  plan::parse_unit(input.bytes);
  for (const DecimalMark mark : {DecimalMark::kPoint, DecimalMark::kComma}) {
    try {
      plan::parse_length(input.bytes, mark);
    } catch (const InputError&) {
      continue;
    }
  }
  plan::decimal_mark_in(input.bytes);
  const plan::Length length = plan::require_length(input.bytes, plan::Unit::kInches, "input");
  plan::format_length(length, plan::Unit::kInches);
  plan::format_length(length, plan::Unit::kMillimetre);
}

std::vector<std::string> length_seeds(const Sandbox& /*sandbox*/) {
  return {"18,5", "~ 900 mm", "23-1/4", "2½", "1' 6 1/2\"", "1 200,50 cm", "3 ft 2 in", "1.2e3mm"};
}

void parse_view_flag(const Input& input) {
  const std::size_t space = input.bytes.find(' ');
  const std::string_view flag = input.bytes.substr(0, space);
  const std::string value(input.bytes.substr(space + 1));
  if (flag == "size") {
    render::parse_size(value);
  } else if (flag == "section") {
    render::parse_section(value);
  } else {
    render::parse_camera(value);
  }
}

std::vector<std::string> view_flag_seeds(const Sandbox& /*sandbox*/) {
  return {"size 640x480", "section -y=0.5",     "section 1,2,3,4",         "camera front",
          "camera 30,45", "camera 9,8,7,0,0,1", "camera 0,0,0,55,0,25,140"};
}

}  // namespace

std::vector<Target> text_targets() {
  return {{"encoding", parse_encoding, {}, encoding_seeds},
          {"json", parse_any_json, {"optimize/mbb.json"}},
          {"printer", parse_profile},
          {"layer_heights", parse_layer_heights},
          {"customizer", parse_customizer, {"knob.scad"}},
          {"length", parse_lengths, {}, length_seeds},
          {"view_flags", parse_view_flag, {}, view_flag_seeds}};
}

}  // namespace dexel::fuzz
