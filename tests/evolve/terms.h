// A random graph of atoms, and a population of its terms.
#pragma once

#include <vector>

#include "cuda/evolve/hash.h"
#include "cuda/evolve/scoring.h"

namespace dexel::evolve {

/// Scoring reads only the atoms of a term, so these terms have no unions.
struct RandomTerms {
  static constexpr int kAtoms = 12;
  static constexpr int kGroups = 14;
  static constexpr int kLimit = 2;

  std::vector<Atom> atoms;
  std::vector<Cut> cuts;
  std::vector<CutGroup> groups;
  std::vector<std::vector<int>> members;  ///< The atoms of each.
  int pieces;
  int most_cuts;

  RandomTerms(int member_count, int piece_count, int most_cuts_in_atom)
      : pieces(piece_count), most_cuts(piece_count * most_cuts_in_atom) {
    for (int g = 0; g < kGroups; ++g) {
      groups.push_back({g % 3, g % 9, 1 + draw(4), 60'000 + g % 3, 15'000 + g % 3,
                        static_cast<std::uint32_t>(mix(1, g))});
    }
    for (int a = 0; a < kAtoms; ++a) {
      const int count = a == 0 ? 0 : most_cuts_in_atom - draw(most_cuts_in_atom / 2);
      atoms.push_back({10 + draw(3), static_cast<int>(cuts.size()), count, a % 4 == 1 ? 0 : -1});
      add_tree(count);
    }
    members.resize(member_count);
    for (std::vector<int>& member : members) {
      for (int piece = 0; piece < pieces; ++piece) {
        member.push_back(draw(kAtoms));
      }
    }
  }

  struct Scored {
    std::vector<Score> scores;
    std::vector<int> steps;
  };

  /// `scoring` brings the orders, the front and the memo.
  Scored score(Device& device, Scoring scoring) const {
    std::vector<Node> nodes;
    for (int a = 0; a < kAtoms; ++a) {
      nodes.push_back({0, a});
    }
    std::vector<int> terms;
    for (const std::vector<int>& member : members) {
      terms.insert(terms.end(), member.begin(), member.end());
      terms.push_back(-1);
    }
    const Buffer<float> design = upload<float>(device, {0});
    const Buffer<Node> node_buffer = upload(device, nodes);
    const Buffer<Atom> atom_buffer = upload(device, atoms);
    const Buffer<Cut> cut_buffer = upload(device, cuts);
    const Buffer<CutGroup> group_buffer = upload(device, groups);
    const Buffer<int> limits = upload<int>(device, {kLimit});
    Buffer<int> term_buffer = upload(device, terms);
    Buffer<Score> scores(device, std::ssize(members));
    Buffer<int> steps = zeros<int>(device, scores.size() * scoring.orders * most_cuts);
    scoring.terms = {term_buffer, pieces + 1};
    scoring.members = static_cast<int>(members.size());
    scoring.scores = scores;
    scoring.steps = steps;
    score_terms(device,
                {{},
                 design,
                 node_buffer,
                 {},
                 atom_buffer,
                 cut_buffer,
                 group_buffer,
                 limits,
                 pieces + 1,
                 most_cuts,
                 kGroups},
                scoring);
    return {download(device, scores), download(device, steps)};
  }

 private:
  int draw(int count) { return below(mix(most_cuts, draws_++), count); }

  /// A complete binary tree.
  void add_tree(int count) {
    const std::size_t first = cuts.size();
    for (int c = 0; c < count; ++c) {
      cuts.push_back({c == 0 ? -1 : (c - 1) / 2,
                      draw(kGroups),
                      1,
                      2000 + draw(9),
                      1000 * draw(3),
                      draw(50),
                      {c, draw(count)}});
    }
    for (int c = count - 1; c > 0; --c) {
      const Cut& cut = cuts[first + c];
      Cut& parent = cuts[first + cut.parent];
      parent.chain = std::max(parent.chain, parent.group == cut.group ? cut.chain + 1 : 1);
    }
  }

  int draws_ = 0;
};

}  // namespace dexel::evolve
