#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "host/plan/job/joints.h"
#include "host/plan/job/stock.h"
#include "host/plan/read/files.h"
#include "host/plan/read/lists.h"
#include "host/support/text.h"

namespace dexel::plan {
namespace {

constexpr std::size_t kMaxVariantsOfAJoint = 1'000;

double number_or(const Field& object, const std::string& key, double fallback) {
  const std::optional<Field> field = object.find(key);
  return field ? field->number() : fallback;
}

Slant read_slant(const Field& field, const Part& part, int end) {
  return slant_of(part, end, number_or(field, "mitre", number_or(field, "miter", 0)),
                  number_or(field, "bevel", 0));
}

Vec3 read_direction(const Field& field) {
  Vec3 direction;
  if (field.is_text()) {
    const std::string name = to_lower(field.text());
    if (name != "x" && name != "y" && name != "z") {
      field.refuse("a direction is \"x\", \"y\", \"z\" or three numbers");
    }
    direction[name[0] - 'x'] = 1;
    return direction;
  }
  const std::vector<Field> numbers = field.items(3);
  direction = {numbers[0].number(), numbers[1].number(), numbers[2].number()};
  if (length(direction) == 0) {
    field.refuse("a direction cannot be zero");
  }
  return normalized(direction);
}

class DesignReader {
 public:
  DesignReader(Context& context, const Field& file) : context_(context), file_(file) {}

  Design read(const std::string& name, std::optional<Unit> unit) {
    file_.allow_only({"version", "name", "units", "parts", "joints", "objective"});
    file_.check_version();
    design_.name = file_.find("name") ? file_.at("name").text() : name;
    unit_ = file_.find("units") ? file_.at("units").unit() : unit.value_or(Unit::kMillimetre);
    design_.unit = unit.value_or(unit_) == Unit::kFeet ? Unit::kInches : unit.value_or(unit_);
    read_parts(file_.at("parts"));
    const std::optional<Field> objective = file_.find("objective");
    if (const std::optional<Field> joints = file_.find("joints")) {
      read_joints(*joints);
    } else if (std::ranges::any_of(design_.parts,
                                   [](const Part& part) { return part.place.has_value(); })) {
      find_joints(design_, objective ? read_joint_scores(*objective) : JointScores(), false);
    }
    if (objective) {
      read_objective(*objective);
    }
    if (design_.parts.size() <= kMaxBoards) {
      warn_of_overlap(context_, design_, file_.where());
    }
    return std::move(design_);
  }

 private:
  Length length_or_zero(const Field& object, const std::string& key) const {
    const std::optional<Field> field = object.find(key);
    return field ? field->length(unit_) : 0;
  }

  void read_parts(const Field& list) {
    int total = 0;
    for (const Field& field : list.items()) {
      design_.parts.push_back(read_part(field));
      if (!index_.emplace(design_.parts.back().id, static_cast<int>(index_.size())).second) {
        field.refuse(fmt::format("an earlier part is also called \"{}\"", design_.parts.back().id));
      }
      if ((total += design_.parts.back().quantity) > kMaxParts) {
        list.refuse(fmt::format("a design has at most {} parts", kMaxParts));
      }
    }
    if (design_.parts.empty()) {
      list.refuse("there are no parts");
    }
  }

  Part read_part(const Field& field) {
    field.allow_only({"id", "material", "section", "kind", "length", "width", "thickness", "ends",
                      "outline", "grain", "quantity", "at", "along", "across"});
    Part part;
    part.id = field.at("id").text();
    part.origin = field.where();
    part.material = field.find("material") ? field.at("material").text() : "";
    part.form = names_a_sheet(part.material) ? Form::kSheet : Form::kAny;
    if (const std::optional<Field> kind = field.find("kind")) {
      if (to_lower(kind->text()) != "lumber" && to_lower(kind->text()) != "sheet") {
        kind->refuse("the kind is \"lumber\" or \"sheet\"");
      }
      part.form = to_lower(kind->text()) == "lumber" ? Form::kLumber : Form::kSheet;
    }
    part.length = length_or_zero(field, "length");
    part.width = length_or_zero(field, "width");
    part.thickness = length_or_zero(field, "thickness");
    const std::optional<Field> section = field.find("section");
    if (!take_section(section ? section->text() : part.material, part.width, part.thickness,
                      part.form) &&
        section) {
      section->refuse(
          "write a section like \"2x4\" or \"45x95\", for lumber with no other width or thickness");
    }
    part.grain = field.find("grain") ? std::optional(field.at("grain").boolean()) : std::nullopt;
    part.quantity = field.find("quantity") ? field.at("quantity").whole_number(1, kMaxParts) : 1;
    const Point corner = read_shape(field, part);
    if (part.length == 0) {
      field.refuse(fmt::format("\"{}\" needs a length above 0, or an outline", part.id));
    }
    if (field.find("at")) {
      read_place(field, corner, part);
    }
    return part;
  }

  /// Returns the corner of the outline's bounding box.
  Point read_shape(const Field& field, Part& part) const {
    const std::optional<Field> outline = field.find("outline");
    if (const std::optional<Field> ends = field.find("ends")) {
      for (int end = 0; const Field& angles : ends->items(2)) {
        angles.allow_only({"mitre", "miter", "bevel"});
        part.ends[end] = read_slant(angles, part, end);
        ++end;
      }
      if (outline) {
        field.refuse("a part has an outline or slanted ends, not both");
      }
    }
    if (!outline) {
      return {};
    }
    std::vector<Point> corners;
    for (const Field& corner : outline->items()) {
      const std::vector<Field> numbers = corner.items(2);
      corners.push_back({numbers[0].coordinate(unit_), numbers[1].coordinate(unit_)});
    }
    return set_outline(part, std::move(corners));
  }

  void read_place(const Field& field, Point corner, Part& part) {
    if (part.quantity != 1 || part.width == 0 || part.thickness == 0) {
      field.refuse("a part with \"at\" needs a width and a thickness, and has a quantity of 1");
    }
    const std::optional<Field> along = field.find("along");
    const std::optional<Field> across = field.find("across");
    const Vec3 x = along ? read_direction(*along) : Vec3{1, 0, 0};
    Vec3 y =
        across ? read_direction(*across) : (std::abs(x.y) > 0.5 ? Vec3{1, 0, 0} : Vec3{0, 1, 0});
    if (std::abs(dot(x, y)) > 1e-3) {
      field.refuse("\"along\" and \"across\" must be at a right angle");
    }
    y = normalized(y - x * dot(x, y));
    Vec3 origin = x * in_mm(corner.x) + y * in_mm(corner.y);
    for (int axis = 0; const Field& coordinate : field.at("at").items(3)) {
      origin[axis++] += in_mm(coordinate.coordinate(unit_));
    }
    const Vec3 z = cross(x, y);
    // With named axes, "at" is the lowest corner whichever way they turn.
    if ((!along || along->is_text()) && (!across || across->is_text()) && z.x + z.y + z.z < 0) {
      flipped_.insert(part.id);
      origin = origin - z * in_mm(part.thickness);
      for (Slant& end : part.ends) {
        end.through = -end.through;
      }
    }
    part.place = Affine::frame(x, y, z, origin);
  }

  Gap read_gap(const Field& field) const {
    field.allow_only({"part", "end", "shorten", "mitre", "miter", "bevel", "from", "to"});
    const auto known = index_.find(field.at("part").text());
    if (known == index_.end()) {
      field.refuse(fmt::format("no part is called \"{}\"", field.at("part").text()));
    }
    const Part& part = design_.parts[known->second];
    Gap gap{known->second, 0, 0, {}};
    if (const std::optional<Field> end = field.find("end")) {
      const int which = end->whole_number(0, 1);
      const Length shorten = length_or_zero(field, "shorten");
      gap = {gap.part, which == 0 ? 0 : part.length - shorten, which == 0 ? shorten : part.length,
             read_slant(field, part, which)};
      gap.slant.through *= flipped_.contains(part.id) ? -1 : 1;
    } else {
      field.allow_only({"part", "from", "to"});
      gap = {gap.part, field.at("from").length(unit_), field.at("to").length(unit_), {}};
    }
    if (!part.outline.empty() || gap.from < 0 || gap.from > gap.to || gap.to > part.length ||
        gap.to - gap.from == part.length) {
      field.refuse(
          fmt::format("the cut must lie within \"{}\" and leave some of it, and the part cannot "
                      "have an outline",
                      part.id));
    }
    return gap;
  }

  void read_joints(const Field& list) {
    std::map<std::pair<int, Length>, std::size_t> joint_at_end;
    for (const Field& field : list.items()) {
      field.allow_only({"id", "variants"});
      Joint joint{field.find("id") ? field.at("id").text()
                                   : fmt::format("joint {}", design_.joints.size() + 1),
                  {}};
      for (const Field& entry : field.at("variants").items()) {
        entry.allow_only({"name", "cuts", "score"});
        JointVariant variant{entry.at("name").text(), {}, number_or(entry, "score", 0)};
        design_.objective = entry.find("score") ? "score" : design_.objective;
        for (const Field& cut :
             entry.find("cuts") ? entry.at("cuts").items() : std::vector<Field>()) {
          const Gap& gap = variant.gaps.emplace_back(read_gap(cut));
          const bool at_end = gap.from == 0 || gap.to == design_.parts[gap.part].length;
          const std::pair end(gap.part, gap.from == 0 ? 0 : gap.to);
          if (at_end && joint_at_end.try_emplace(end, design_.joints.size()).first->second !=
                            design_.joints.size()) {
            cut.refuse("another joint already cuts this end of the part");
          }
        }
        joint.variants.push_back(std::move(variant));
      }
      if (joint.variants.empty() || joint.variants.size() > kMaxVariantsOfAJoint ||
          design_.joints.size() == kMaxJoints) {
        field.refuse(fmt::format("a joint has 1 to {} variants, and a design at most {} joints",
                                 kMaxVariantsOfAJoint, kMaxJoints));
      }
      check_volumes(field, joint);
      design_.joints.push_back(std::move(joint));
    }
  }

  /// Variants that assemble to one solid take equally much wood away.
  void check_volumes(const Field& field, const Joint& joint) const {
    const auto removed = [&](const JointVariant& variant) {
      double volume = 0;
      for (const Gap& gap : variant.gaps) {
        const Part& part = design_.parts[gap.part];
        const Slant before =
            gap.from == 0 ? part.ends[0] : (gap.to == part.length ? part.ends[1] : Slant());
        volume += in_mm(gap.to - gap.from + gap.slant.reach() - before.reach()) *
                  in_mm(part.width) * in_mm(part.thickness);
      }
      return volume;
    };
    for (const JointVariant& variant : joint.variants) {
      if (std::abs(removed(variant) - removed(joint.variants[0])) > 1 + 1e-3 * removed(variant)) {
        context_.warn(fmt::format(
            "{}: \"{}\" and \"{}\" differ in volume, so they do not make the same solid",
            field.where(), joint.variants[0].name, variant.name));
      }
    }
  }

  static JointScores read_joint_scores(const Field& objective) {
    const double butt = number_or(objective, "butt", 0);
    return {number_or(objective, "mitre", number_or(objective, "miter", 0)), butt,
            number_or(objective, "split", butt)};
  }

  void read_objective(const Field& objective) {
    objective.allow_only({"name", "mitre", "miter", "butt", "split", "designs"});
    design_.objective = objective.find("name") ? objective.at("name").text() : "score";
    for (const Field& entry :
         objective.find("designs") ? objective.at("designs").items() : std::vector<Field>()) {
      entry.allow_only({"design", "score"});
      Choice choice;
      for (const Field& variant : entry.at("design").items(design_.joints.size())) {
        choice.push_back(variant.whole_number(
            0, static_cast<int>(design_.joints[choice.size()].variants.size()) - 1));
      }
      design_.scores[choice] = entry.at("score").number();
    }
  }

  Context& context_;
  const Field& file_;
  Unit unit_ = Unit::kMillimetre;
  Design design_;
  std::map<std::string, int> index_;
  std::set<std::string> flipped_;  ///< Parts whose own z points down the named axis.
};

}  // namespace

Design read_design(Context& context, const Field& file, const std::string& name,
                   std::optional<Unit> unit) {
  return DesignReader(context, file).read(name, unit);
}

void warn_of_overlap(Context& context, const Design& design, const std::string& where) {
  if (const auto overlap = find_overlap(design)) {
    context.warn(
        fmt::format("{}: \"{}\" and \"{}\" overlap. Both are cut to their full size; grooves and "
                    "laps are not planned",
                    where, overlap->first, overlap->second));
  }
}

}  // namespace dexel::plan
