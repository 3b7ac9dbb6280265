#include "host/plan/job/shop.h"

namespace dexel::plan {

Shop built_in_shop(Unit unit) {
  const std::vector<Handling> lifted = {
      {24 * kInch, 15, 2}, {48 * kInch, 25, 4}, {96 * kInch, 55, 6}};
  const std::vector<Handling> clamped = {
      {24 * kInch, 20, 5}, {48 * kInch, 35, 10}, {96 * kInch, 60, 20}};
  Shop shop{is_imperial(unit) ? kInch / 8 : 3 * kMm, 0, is_imperial(unit) ? kInch / 16 : kMm, {}};
  shop.tools = {
      {.name = "chop saw",
       .height = 4 * kInch,
       .depth = 6 * kInch,
       .offset = 96 * kInch,
       .mitre = 60,
       .setup_seconds = 60,
       .adjust_seconds = 15,
       .cut_seconds = 1,
       .handling = lifted,
       .error = kInch / 64},
      {.name = "track saw",
       .height = kInch,
       .offset = 36 * kInch,
       .setup_seconds = 90,
       .adjust_seconds = 30,
       .cut_seconds = 5,
       .feed = 3 * kInch,
       .handling = clamped,
       .error = kInch / 32},
      {.name = "band saw",
       .height = 6 * kInch,
       .piece = {26 * kInch, 24 * kInch},
       .contours = true,
       .setup_seconds = 90,
       .adjust_seconds = 20,
       .cut_seconds = 2,
       .feed = kInch,
       .handling = lifted,
       .error = 5 * kInch / 128},
      // It follows a straightedge that is clamped to marks, so every cut is measured anew.
      {.name = "circular saw",
       .height = 5 * kInch / 2,
       .setup_seconds = 60,
       .cut_seconds = 60,
       .feed = 2 * kInch,
       .handling = clamped,
       .error = kInch / 16},
      {.name = "jigsaw",
       .height = kInch,
       .contours = true,
       .setup_seconds = 30,
       .cut_seconds = 45,
       .feed = kInch / 2,
       .handling = clamped,
       .error = 3 * kInch / 16},
  };
  return shop;
}

}  // namespace dexel::plan
