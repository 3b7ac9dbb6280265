#pragma once

namespace dexel {

/// Marks a scope of this thread on a profiler's timeline, through NVTX. It does nothing without a
/// profiler, or in a build without CUDA.
class NamedRange {
 public:
  explicit NamedRange(const char* name);
  NamedRange(const NamedRange&) = delete;
  NamedRange& operator=(const NamedRange&) = delete;
  ~NamedRange();
};

}  // namespace dexel
