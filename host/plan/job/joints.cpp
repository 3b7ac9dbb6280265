#include "host/plan/job/joints.h"

#include <fmt/format.h>

#include <algorithm>

#include "host/plan/job/prism.h"
#include "include/dexel/error.h"

namespace dexel::plan {
namespace {

constexpr double kTouchMm = 0.03;
constexpr double kParallel = 1 - 1e-8;

/// The stretch of a board's length that lies in a joint, in millimetres.
struct Member {
  int part = 0;
  double from = 0;
  double to = 0;
};

/// The block that the members share.
struct Block {
  Vec3 centre;
  std::vector<Member> members;
};

Vec3 size_of_board(const Part& part) {
  return {in_mm(part.length), in_mm(part.width), in_mm(part.thickness)};
}

Vec3 axis_of(const Part& part, int axis) {
  Vec3 unit;
  unit[axis] = 1;
  return part.place->direction(unit);
}

Box bounds_in(const Part& frame, const Part& other) {
  const Affine into = frame.place->inverse() * *other.place;
  Box box;
  box.add(into({0, 0, 0}));
  box.add(into(size_of_board(other)));
  return box;
}

/// Whether `board` reaches `other`, and would take a whole slice of it by running through.
bool runs_into(const Part& board, const Part& other) {
  if (!board.place || !other.place || !board.outline.empty() || !other.outline.empty()) {
    return false;
  }
  const auto parallel = [&](int a, int b) {
    return std::abs(dot(axis_of(board, a), axis_of(other, b))) > kParallel;
  };
  const int along = parallel(1, 0) ? 1 : 2;
  if (!parallel(along, 0) || !(parallel(0, 1) || parallel(0, 2))) {
    return false;
  }
  const int flush = 3 - along;
  const Vec3 size = size_of_board(board);
  const Box box = bounds_in(board, other);
  return std::abs(box.min[flush]) < kTouchMm && std::abs(box.max[flush] - size[flush]) < kTouchMm &&
         box.min[along] < kTouchMm && box.max[along] > size[along] - kTouchMm &&
         box.size()[along] > size[along] + kTouchMm && box.min.x < size.x + kTouchMm &&
         box.max.x > -kTouchMm && (box.min.x > kTouchMm || box.max.x < size.x - kTouchMm);
}

std::vector<Block> find_blocks(const std::vector<Part>& parts) {
  std::vector<Block> blocks;
  for (int a = 0; a < std::ssize(parts); ++a) {
    for (int b = 0; b < std::ssize(parts); ++b) {
      if (a == b || !runs_into(parts[a], parts[b])) {
        continue;
      }
      const Box in_a = bounds_in(parts[a], parts[b]);
      const Box in_b = bounds_in(parts[b], parts[a]);
      const Vec3 size = size_of_board(parts[a]);
      const Vec3 centre = (*parts[a].place)({in_a.center().x, size.y / 2, size.z / 2});
      auto block = std::ranges::find_if(
          blocks, [&](const Block& known) { return length(known.centre - centre) < kTouchMm; });
      if (block == blocks.end()) {
        block = blocks.insert(block, {centre, {}});
      }
      for (const Member member : {Member{a, in_a.min.x, in_a.max.x}, {b, in_b.min.x, in_b.max.x}}) {
        if (std::ranges::count(block->members, member.part, &Member::part) == 0) {
          block->members.push_back(member);
        }
      }
    }
  }
  return blocks;
}

class JointFinder {
 public:
  JointFinder(Design& design, const JointScores& scores, bool snapped)
      : design_(design), parts_(design.parts), scores_(scores), snapped_(snapped) {}

  void run() {
    drawn_gaps_.resize(parts_.size());
    std::vector<Block> blocks = find_blocks(parts_);
    while (join_continuations(blocks)) {
      blocks = find_blocks(parts_);
    }
    std::vector<Block> kept;
    std::vector<Drawn> drawn;
    for (const Block& block : blocks) {
      const std::optional<Drawn> variant = as_drawn(block);
      if (variant && !crowds(block, kept)) {
        kept.push_back(block);
        drawn.push_back(*variant);
      }
    }
    lengthen(kept);
    for (std::size_t b = 0; b < kept.size(); ++b) {
      design_.joints.push_back(make_joint(kept[b], drawn[b]));
    }
  }

 private:
  /// The member that fills the block, and the one it is mitred with, if any.
  struct Drawn {
    int owner = -1;
    int partner = -1;
  };

  Length exact(double mm) const { return snapped_ ? snap(mm, design_.unit) : from_mm(mm); }
  bool at_start(const Member& m) const { return m.from < kTouchMm; }
  bool at_end(const Member& m) const { return m.to > in_mm(parts_[m.part].length) - kTouchMm; }
  bool ends_here(const Member& m) const { return at_start(m) || at_end(m); }
  Slant slant_here(const Member& m) const {
    return ends_here(m) ? parts_[m.part].ends[at_start(m) ? 0 : 1] : Slant{};
  }

  void stretch(Part& part, double from, double to) const {
    part.place = *part.place * Affine::translation({from, 0, 0});
    part.length = exact(to - from);
  }

  /// Joins boards that face each other across a third. Returns whether there were any.
  bool join_continuations(const std::vector<Block>& blocks) {
    std::vector<bool> changed(parts_.size());
    for (const Block& block : blocks) {
      for (const Member& a : block.members) {
        for (const Member& b : block.members) {
          if (a.part < b.part && !changed[a.part] && !changed[b.part] && continues(a, b)) {
            absorb(a, b.part, block.centre);
            changed[a.part] = changed[b.part] = true;
          }
        }
      }
    }
    for (std::size_t p = parts_.size(); p-- > 0;) {
      if (parts_[p].quantity == 0) {
        parts_.erase(parts_.begin() + static_cast<std::ptrdiff_t>(p));
        drawn_gaps_.erase(drawn_gaps_.begin() + static_cast<std::ptrdiff_t>(p));
      }
    }
    return std::ranges::count(changed, true) > 0;
  }

  bool continues(const Member& a, const Member& b) const {
    const Part& first = parts_[a.part];
    const Part& second = parts_[b.part];
    const Box box = bounds_in(first, second);
    return std::abs(dot(axis_of(first, 0), axis_of(second, 0))) > kParallel &&
           first.material == second.material && slant_here(a).square() && slant_here(b).square() &&
           (box.min.x > in_mm(first.length) + kTouchMm || box.max.x < -kTouchMm);
  }

  void absorb(const Member& member, int absorbed, Vec3 centre) {
    Part& part = parts_[member.part];
    Part& other = parts_[absorbed];
    const Box box = bounds_in(part, other);
    const int end = box.min.x > 0 ? 1 : 0;
    const double sense = dot(axis_of(part, 0), axis_of(other, 0));
    const Slant far = other.ends[sense > 0 ? end : 1 - end];
    const Vec3 slope = sense * (axis_of(other, 1) * static_cast<double>(far.across) +
                                axis_of(other, 2) * static_cast<double>(far.through));
    part.ends[end] = Slant::rounded(dot(slope, axis_of(part, 1)), dot(slope, axis_of(part, 2)));
    stretch(part, std::min(0.0, box.min.x), std::max(in_mm(part.length), box.max.x));
    std::vector<Vec3>& gaps = drawn_gaps_[member.part];
    gaps.insert(gaps.end(), drawn_gaps_[absorbed].begin(), drawn_gaps_[absorbed].end());
    gaps.push_back(centre);
    other.quantity = 0;
  }

  /// The face on the side where the partner lies is the short one.
  Slant mitre_against(const Member& member, const Member& partner) const {
    const Part& part = parts_[member.part];
    const Vec3 inward = axis_of(parts_[partner.part], 0) * (at_start(partner) ? 1 : -1);
    const double run =
        static_cast<double>(exact(member.to - member.from)) * (at_start(member) ? 1 : -1);
    return Slant::rounded(run * std::round(dot(inward, axis_of(part, 1))),
                          run * std::round(dot(inward, axis_of(part, 2))));
  }

  bool covers(const Block& block, const Member& m) const {
    return m.from > -kTouchMm && m.to < in_mm(parts_[m.part].length) + kTouchMm &&
           std::ranges::none_of(
               drawn_gaps_[m.part],
               [&](Vec3 gap) { return length(gap - block.centre) < kTouchMm; });
  }

  std::optional<Drawn> as_drawn(const Block& block) const {
    Drawn drawn;
    std::vector<int> slanted;
    for (int m = static_cast<int>(block.members.size()) - 1; m >= 0; --m) {
      if (!slant_here(block.members[m]).square()) {
        slanted.push_back(m);
      } else if (covers(block, block.members[m]) &&
                 (drawn.owner < 0 || ends_here(block.members[drawn.owner]))) {
        drawn.owner = m;
      }
    }
    if (slanted.empty()) {
      return drawn.owner < 0 ? std::nullopt : std::optional(drawn);
    }
    const auto mitred = [&](int m, int partner) {
      const Member& member = block.members[m];
      const Slant off = slant_here(member) - mitre_against(member, block.members[partner]);
      return covers(block, member) && in_mm(off.reach()) < kTouchMm;
    };
    if (slanted.size() == 2 && mitred(slanted[0], slanted[1]) && mitred(slanted[1], slanted[0])) {
      return Drawn{slanted[1], slanted[0]};
    }
    return std::nullopt;
  }

  /// Whether a stretch of one of its members already belongs to a joint, or to a slanted end.
  bool crowds(const Block& block, const std::vector<Block>& kept) const {
    for (const Member& m : block.members) {
      const Part& part = parts_[m.part];
      if ((!at_start(m) && m.from < in_mm(2 * part.ends[0].reach()) - kTouchMm) ||
          (!at_end(m) && m.to > in_mm(part.length - 2 * part.ends[1].reach()) + kTouchMm)) {
        return true;
      }
      for (const Block& other : kept) {
        if (std::ranges::any_of(other.members, [&](const Member& o) {
              return o.part == m.part && o.from < m.to - kTouchMm && m.from < o.to - kTouchMm;
            })) {
          return true;
        }
      }
    }
    return false;
  }

  void lengthen(std::vector<Block>& blocks) {
    std::vector<std::vector<Member*>> of_part(parts_.size());
    for (Block& block : blocks) {
      for (Member& member : block.members) {
        of_part[member.part].push_back(&member);
      }
    }
    for (std::size_t p = 0; p < parts_.size(); ++p) {
      double from = 0;
      double to = in_mm(parts_[p].length);
      for (const Member* member : of_part[p]) {
        from = std::min(from, member->from);
        to = std::max(to, member->to);
        if (ends_here(*member)) {
          parts_[p].ends[at_start(*member) ? 0 : 1] = {};
        }
      }
      if (!of_part[p].empty()) {
        stretch(parts_[p], from, to);
      }
      for (Member* member : of_part[p]) {
        *member = {member->part, member->from - from, member->to - from};
      }
    }
  }

  JointVariant make_variant(const Block& block, Drawn drawn) const {
    const bool mitre = drawn.partner >= 0;
    const std::string& owner = parts_[block.members[drawn.owner].part].id;
    JointVariant variant{mitre ? "mitre" : owner + " runs through", {}, scores_.butt};
    variant.score = mitre ? scores_.mitre : variant.score;
    for (int m = 0; m < std::ssize(block.members); ++m) {
      const Member& member = block.members[m];
      const Length full = parts_[member.part].length;
      if (mitre && (m == drawn.owner || m == drawn.partner)) {
        const Member& partner = block.members[m == drawn.owner ? drawn.partner : drawn.owner];
        const Length at = at_start(member) ? 0 : full;
        variant.gaps.push_back({member.part, at, at, mitre_against(member, partner)});
      } else if (m != drawn.owner) {
        const Length run = exact(member.to - member.from);
        const Length from =
            at_start(member) ? 0 : (at_end(member) ? full - run : exact(member.from));
        variant.gaps.push_back({member.part, from, from + run, {}});
        variant.score = ends_here(member) ? variant.score : scores_.split;
      }
    }
    return variant;
  }

  Joint make_joint(const Block& block, Drawn drawn) const {
    std::vector<std::string> ids;
    Joint joint{{}, {make_variant(block, drawn)}};
    for (int m = 0; m < std::ssize(block.members); ++m) {
      ids.push_back(parts_[block.members[m].part].id);
      if (m != drawn.owner || drawn.partner >= 0) {
        joint.variants.push_back(make_variant(block, {m, -1}));
      }
    }
    if (drawn.partner < 0 && block.members.size() == 2 && ends_here(block.members[0]) &&
        ends_here(block.members[1])) {
      joint.variants.push_back(make_variant(block, {0, 1}));
    }
    joint.id = fmt::format("{}", fmt::join(ids, " / "));
    return joint;
  }

  Design& design_;
  std::vector<Part>& parts_;
  const JointScores& scores_;
  bool snapped_;
  /// For each part, the centres of the blocks at which it was drawn as two boards.
  std::vector<std::vector<Vec3>> drawn_gaps_;
};

void check_board_count(const std::vector<Part>& parts) {
  if (parts.size() > kMaxBoards) {
    throw InputError(fmt::format("{}: joints are found among at most {} boards, and there are {}",
                                 parts[0].origin, kMaxBoards, parts.size()));
  }
}

}  // namespace

Length snap(double mm, Unit unit) {
  const auto nearest = [&](Length step) { return step * std::llround(mm / in_mm(step)); };
  const Length imperial = nearest(kInch / 64);
  const Length metric = nearest(kMm / 100);
  const double miss = std::abs(in_mm(imperial) - mm);
  return miss < (is_imperial(unit) ? kTouchMm : std::abs(in_mm(metric) - mm) - 1e-4) ? imperial
                                                                                     : metric;
}

void turn_boards_to_their_joints(std::vector<Part>& parts) {
  check_board_count(parts);
  const std::size_t count = parts.size();
  std::vector<Part> both = parts;
  for (Part part : parts) {
    part.place =
        *part.place * Affine::frame({0, 1, 0}, {-1, 0, 0}, {0, 0, 1}, {in_mm(part.length)});
    std::swap(part.length, part.width);
    if (part.ends != Ends{}) {
      part.place.reset();
    }
    both.push_back(std::move(part));
  }
  std::vector<int> joints(both.size());
  for (std::size_t a = 0; a < both.size(); ++a) {
    for (std::size_t b = 0; b < both.size(); ++b) {
      if (a % count != b % count && runs_into(both[a], both[b])) {
        ++joints[a];
        ++joints[b];
      }
    }
  }
  for (std::size_t p = 0; p < count; ++p) {
    parts[p] = both[joints[count + p] > joints[p] ? count + p : p];
  }
}

void find_joints(Design& design, const JointScores& scores, bool snapped) {
  check_board_count(design.parts);
  JointFinder(design, scores, snapped).run();
}

std::optional<std::pair<std::string, std::string>> find_overlap(const Design& design) {
  std::vector<std::pair<Piece, Prism>> placed;
  for (const Piece& piece : pieces_of(design, Choice(design.joints.size()))) {
    const Part& part = design.parts[piece.part];
    if (!part.place || !part.outline.empty()) {
      continue;
    }
    const Prism prism(part, piece);
    for (const auto& [other, other_prism] : placed) {
      if (!separating_axis(prism, other_prism)) {
        return std::pair(id_of(design, other), id_of(design, piece));
      }
    }
    placed.emplace_back(piece, prism);
  }
  return std::nullopt;
}

}  // namespace dexel::plan
