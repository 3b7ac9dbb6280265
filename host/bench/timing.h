// How fast a device can be, and how long some work takes on it.
#pragma once

#include "host/bench/workload.h"

namespace dexel::bench {

/// In a second.
struct Limits {
  double bytes = 0;
  double single_operations = 0;
  double double_operations = 0;

  double memory_seconds(const Work& work) const { return work.bytes / bytes; }
  double arithmetic_seconds(const Work& work) const {
    return work.single_operations / single_operations + work.double_operations / double_operations;
  }
};

/// With `small` the arrays fit the caches, so the bandwidth is not the memory's.
Limits measure_limits(Device& device, bool small);

/// The seconds of `work` and of the launches that it leaves behind.
double time_once(Device& device, FunctionRef<void()> work);

/// The least that `measure` returns, in at least three calls and about `seconds`.
double best_of(double seconds, FunctionRef<double()> measure);

}  // namespace dexel::bench
