// Holes that touch a profile's outline or one another. A face with such a hole is valid only if
// the two loops share a vertex there, which a Boolean cut provides and drawing them does not.
#pragma once

#include "host/sequence/profile.h"

namespace dexel::cad {

/// For each loop of a closed profile, whether it is a hole that touches an earlier loop. Lines and
/// arcs are tested along their length, and other curves at their ends.
std::vector<bool> touching_holes(const Profile& profile);

}  // namespace dexel::cad
