// How a frame gets from the device into the window's OpenGL buffer.
#pragma once

#include "cuda/runtime/function_ref.h"
#include "host/support/context.h"
#include "host/view/window.h"

struct cudaGraphicsResource;

namespace dexel::view {

/// On a GPU, CUDA maps the buffer and the kernels write straight into it. The frame is uploaded
/// from the CPU, and from a GPU that does not drive the window.
class FramePath {
 public:
  using Fill = FunctionRef<void(Span<shade::Surface> frame)>;

  FramePath(Context& context, Window& window)
      : context_(context), window_(window), uses_interop_(context.device().is_cuda()) {}
  FramePath(const FramePath&) = delete;
  FramePath& operator=(const FramePath&) = delete;
  ~FramePath() { unregister(); }

  /// Leaves what `fill` writes at the start of the buffer.
  void deliver(Index count, Fill fill);
  bool uses_interop() const { return uses_interop_; }

 private:
  void register_buffer(unsigned buffer);
  void unregister();
  void fill_in_place(Index count, Fill fill);

  Context& context_;
  Window& window_;
  bool uses_interop_;
  Index capacity_ = 0;
  cudaGraphicsResource* resource_ = nullptr;
};

}  // namespace dexel::view
