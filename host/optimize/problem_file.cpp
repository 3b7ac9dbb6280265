// Reads PROBLEM.json.
#include <fmt/core.h>
#include <nlohmann/json.hpp>

#include "host/optimize/problem.h"
#include "host/optimize/regions.h"
#include "host/support/json.h"
#include "host/support/text.h"

namespace dexel::optimize {
namespace {

constexpr int kMostElementsAlong = 1000000;
constexpr size_t kMostListed = 1000;
constexpr double kMostAspect = 10;

struct Unit {
  std::string_view name;
  double value;
};

constexpr std::array<Unit, 5> kLengths = {
    {{"mm", 1}, {"cm", 10}, {"m", 1000}, {"in", 25.4}, {"ft", 304.8}}};
constexpr std::array<Unit, 4> kForces = {
    {{"N", 1}, {"kN", 1000}, {"lbf", 4.4482216152605}, {"kgf", 9.80665}}};
constexpr std::array<Unit, 6> kStresses = {{{"Pa", 1e-6},
                                            {"kPa", 1e-3},
                                            {"MPa", 1},
                                            {"GPa", 1000},
                                            {"psi", 6.894757293168e-3},
                                            {"ksi", 6.894757293168}}};

/// A value of the file, and its place for messages.
class Entry {
 public:
  Entry(const Json& value, std::string file, std::string path = "")
      : value_(value), file_(std::move(file)), path_(std::move(path)) {}

  std::string where() const { return path_.empty() ? file_ : file_ + ": " + path_; }
  [[noreturn]] void fail(const std::string& why) const { throw InputError(where() + ": " + why); }
  void allow(const std::vector<std::string_view>& keys) const { check_keys(value_, keys, where()); }
  bool has(const char* key) const { return value_.contains(key); }
  bool is_list() const { return value_.is_array(); }

  Entry operator[](const char* key) const {
    if (!has(key)) {
      fail(fmt::format("\"{}\" is missing", key));
    }
    return {value_[key], file_, path_.empty() ? key : path_ + "." + key};
  }

  std::vector<Entry> items() const {
    if (!is_list() || value_.size() > kMostListed) {
      fail(fmt::format("must be a list in [ ], of at most {} entries", kMostListed));
    }
    std::vector<Entry> entries;
    for (const Json& item : value_) {
      entries.emplace_back(item, file_, fmt::format("{}[{}]", path_, entries.size()));
    }
    return entries;
  }

  std::vector<Entry> items_of(const char* key) const {
    return has(key) ? (*this)[key].items() : std::vector<Entry>();
  }

  double number() const {
    if (!value_.is_number() || !(std::abs(value_.get<double>()) < 1e30)) {
      fail("must be a number, without quotes and below 1e30");
    }
    return value_.get<double>();
  }

  double positive() const {
    if (number() < 1e-30) {
      fail("must be above zero");
    }
    return number();
  }

  std::string text() const {
    if (!value_.is_string()) {
      fail("must be text in quotes");
    }
    return value_.get<std::string>();
  }

  Vec3 vector(int dimensions) const {
    const std::vector<Entry> parts = items();
    if (std::ssize(parts) != dimensions) {
      fail(fmt::format("needs {} numbers, as \"size\" has", dimensions));
    }
    return {parts[0].number(), parts[1].number(), dimensions == 3 ? parts[2].number() : 0};
  }

  /// "xy" or ["x", "y"], as bits.
  int axes(int dimensions) const {
    std::string letters;
    for (const Entry& part : is_list() ? items() : std::vector<Entry>{*this}) {
      letters += to_lower(part.text());
    }
    int bits = 0;
    for (const char letter : letters) {
      if (letter >= 'x' && letter < 'x' + dimensions) {
        bits |= 1 << (letter - 'x');
      } else if (letter != ' ' && letter != ',') {
        fail(fmt::format("must hold only the letters of \"{}\"", dimensions == 2 ? "xy" : "xyz"));
      }
    }
    return bits;
  }

  double unit(std::span<const Unit> units) const {
    std::string names;
    for (const Unit& unit : units) {
      if (to_lower(unit.name) == to_lower(trim(text()))) {
        return unit.value;
      }
      names += fmt::format("{}{}", names.empty() ? "" : ", ", unit.name);
    }
    fail(fmt::format("\"{}\" is not one of {}", text(), names));
  }

 private:
  const Json& value_;
  std::string file_;
  std::string path_;
};

class ProblemReader {
 public:
  ProblemReader(Context& context, std::filesystem::path path)
      : context_(context), path_(std::move(path)) {}

  Problem read(const Entry& root) {
    root.allow({"version", "name", "units", "size", "thickness", "elements", "volume_fraction",
                "material", "supports", "loads", "load_cases", "keep", "void", "mirror"});
    if (root.has("version") && root["version"].number() != 1) {
      root["version"].fail("this Dexel reads version 1");
    }
    problem_.name = root.has("name") ? root["name"].text() : path_.stem().string();
    read_units(root);
    read_grid(root);
    read_material(root);
    read_supports(root);
    read_cases(root);
    problem_.mirrors = root.has("mirror") ? root["mirror"].axes(problem_.dimensions()) : 0;
    for (const bool keep : {true, false}) {
      for (const Entry& entry : root.items_of(keep ? "keep" : "void")) {
        add_region(problem_, read_region(entry, keep));
      }
    }
    return problem_;
  }

 private:
  void read_units(const Entry& root) {
    if (!root.has("units")) {
      return;
    }
    const Entry units = root["units"];
    units.allow({"length", "force", "stress"});
    length_ = units.has("length") ? units["length"].unit(kLengths) : 1;
    force_ = units.has("force") ? units["force"].unit(kForces) : 1;
    stress_ = units.has("stress") ? units["stress"].unit(kStresses) : force_ / (length_ * length_);
  }

  void read_grid(const Entry& root) {
    const std::vector<Entry> sides = root["size"].items();
    const int dimensions = static_cast<int>(sides.size());
    if (dimensions != 2 && dimensions != 3) {
      root["size"].fail("needs two or three lengths");
    }
    const Vec3 counts = root["elements"].vector(dimensions);
    for (int axis = 0; axis < dimensions; ++axis) {
      problem_.size[axis] = length_ * sides[axis].positive();
      if (problem_.size[axis] < 1e-6 || problem_.size[axis] > 1e9) {
        sides[axis].fail("must be between a nanometre and 1,000 km");
      }
      if (counts[axis] < 1 || counts[axis] > kMostElementsAlong ||
          counts[axis] != std::floor(counts[axis])) {
        root["elements"].fail(
            fmt::format("must be whole numbers from 1 to {}", kMostElementsAlong));
      }
    }
    problem_.grid = {static_cast<int>(counts.x), static_cast<int>(counts.y),
                     static_cast<int>(counts.z)};
    if (dimensions == 2) {
      problem_.size.z = length_ * (root.has("thickness") ? root["thickness"].positive() : 1);
    } else if (root.has("thickness")) {
      root["thickness"].fail("is for plane problems, and this one has three lengths");
    }
    for (int axis = 0; axis < dimensions; ++axis) {
      if (problem_.element_size()[axis] > kMostAspect * (1 + 1e-9) * problem_.pitch()) {
        root["elements"].fail(
            fmt::format("would be over {} times as long as wide; make the counts follow \"size\"",
                        kMostAspect));
      }
    }
    if (root.has("volume_fraction")) {
      problem_.volume_fraction = root["volume_fraction"].positive();
      if (*problem_.volume_fraction > 1) {
        root["volume_fraction"].fail("must be at most 1: write 0.4 for 40%");
      }
    }
  }

  void read_material(const Entry& root) {
    problem_.young = stress_;
    if (!root.has("material")) {
      return;
    }
    const Entry material = root["material"];
    material.allow({"young", "poisson"});
    problem_.young *= material.has("young") ? material["young"].positive() : 1;
    if (material.has("poisson")) {
      problem_.poisson = material["poisson"].number();
      if (problem_.poisson < -0.9 || problem_.poisson > 0.499) {
        material["poisson"].fail("must be between -0.9 and 0.499");
      }
    }
  }

  Box read_box(const Entry& entry) const {
    const std::vector<Entry> corners = entry.items();
    if (corners.size() != 2) {
      entry.fail("needs two opposite corners, such as [[0, 0], [0, 30]]");
    }
    Box box;
    for (const Entry& corner : corners) {
      box.add(corner.vector(problem_.dimensions()) * length_);
    }
    box.max.z = problem_.dimensions() == 2 ? problem_.size.z : box.max.z;
    return box;
  }

  NodeRange read_nodes(const Entry& entry) const {
    const Box box = read_box(entry);
    NodeRange nodes;
    for (int axis = 0; axis < problem_.dimensions(); ++axis) {
      const double side = problem_.element_size()[axis];
      const double count = problem_.grid.along(axis);
      const double first = std::max(0.0, std::ceil(box.min[axis] / side - 1e-6));
      const double last = std::min(count, std::floor(box.max[axis] / side + 1e-6));
      if (first > last) {
        const double nearest = std::clamp(std::round(box.center()[axis] / side), 0.0, count);
        entry.fail(
            fmt::format("holds no node; they lie {:g} apart, and the nearest has {} = {:.9g}",
                        side / length_, "xyz"[axis], nearest * side / length_));
      }
      nodes.first[axis] = static_cast<int>(first);
      nodes.last[axis] = static_cast<int>(last);
    }
    return nodes;
  }

  void read_supports(const Entry& root) {
    for (const Entry& entry : root.items_of("supports")) {
      entry.allow({"box", "fix"});
      problem_.supports.push_back(
          {read_nodes(entry["box"]), entry["fix"].axes(problem_.dimensions())});
      if (problem_.supports.back().axes == 0) {
        entry["fix"].fail("names no axis");
      }
    }
    if (const auto motion = free_motion(problem_)) {
      root.fail(fmt::format("too few supports: the part can {}", *motion));
    }
  }

  void add_case(const Entry& owner, const std::string& name, double weight) {
    LoadCase load_case = {name, weight, {}};
    for (const Entry& entry : owner.items_of("loads")) {
      entry.allow({"box", "force"});
      const Load load = {read_nodes(entry["box"]),
                         entry["force"].vector(problem_.dimensions()) * force_};
      if (length(load.force) > 1e-30) {
        load_case.loads.push_back(load);
      }
    }
    if (load_case.loads.empty()) {
      owner.fail(R"(there is no load: "loads" needs an entry whose "force" is not zero)");
    }
    problem_.cases.push_back(load_case);
  }

  void read_cases(const Entry& root) {
    if (root.has("loads") && root.has("load_cases")) {
      root.fail(R"(give "loads" or "load_cases", not both)");
    }
    for (const Entry& entry : root.items_of("load_cases")) {
      entry.allow({"name", "weight", "loads"});
      add_case(entry,
               entry.has("name") ? entry["name"].text()
                                 : fmt::format("case {}", problem_.cases.size() + 1),
               entry.has("weight") ? entry["weight"].positive() : 1);
    }
    if (problem_.cases.empty()) {
      add_case(root, "loads", 1);
    }
  }

  Region read_region(const Entry& entry, bool keep) {
    entry.allow({"box", "model"});
    if (entry.has("box") == entry.has("model")) {
      entry.fail(R"(needs either "box" or "model")");
    }
    Region region = {keep, {}, nullptr, entry.where()};
    if (entry.has("model")) {
      region.model = load_region_model(context_, path_.parent_path() / entry["model"].text());
    } else {
      region.box = overlap(read_box(entry["box"]), problem_.domain());
    }
    return region;
  }

  Context& context_;
  std::filesystem::path path_;
  Problem problem_;
  double length_ = 1;
  double force_ = 1;
  double stress_ = 1;
};

}  // namespace

Problem read_problem(Context& context, const std::filesystem::path& path) {
  const Json json = read_json(context, path);
  return ProblemReader(context, path).read(Entry(json, path.string()));
}

}  // namespace dexel::optimize
