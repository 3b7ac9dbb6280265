#include "host/view/frame_path.h"

#include "cuda/runtime/buffer.h"

#if DEXEL_WITH_CUDA
#include <cuda_gl_interop.h>

#include "cuda/runtime/gpu/check.h"
#endif

namespace dexel::view {

void FramePath::deliver(Index count, Fill fill) {
  if (count > capacity_) {
    unregister();
    const unsigned buffer = window_.resize_frame_buffer(count);
    capacity_ = count;
    if (uses_interop_) {
      register_buffer(buffer);
    }
  }
  if (uses_interop_) {
    fill_in_place(count, fill);
    return;
  }
  Buffer<shade::Surface> frame(context_.device(), count);
  fill(frame);
  window_.upload(Download(context_.device(), std::move(frame), count).wait());
}

#if DEXEL_WITH_CUDA

void FramePath::register_buffer(unsigned buffer) {
  const cudaError_t status =
      cudaGraphicsGLRegisterBuffer(&resource_, buffer, cudaGraphicsRegisterFlagsWriteDiscard);
  if (status == cudaSuccess) {
    return;
  }
  cudaGetLastError();
  resource_ = nullptr;
  uses_interop_ = false;
  context_.warn(std::string("CUDA cannot share memory with this window (") +
                cudaGetErrorName(status) +
                "), so frames pass through the host. Is the display on another GPU?");
}

void FramePath::unregister() {
  if (resource_ != nullptr) {
    cudaGraphicsUnregisterResource(std::exchange(resource_, nullptr));
  }
}

void FramePath::fill_in_place(Index count, Fill fill) {
  cudaStream_t stream = stream_of(context_.device());
  check_cuda(cudaGraphicsMapResources(1, &resource_, stream), "mapping the frame");
  try {
    void* frame = nullptr;
    std::size_t bytes = 0;
    check_cuda(cudaGraphicsResourceGetMappedPointer(&frame, &bytes, resource_),
               "mapping the frame");
    fill({static_cast<shade::Surface*>(frame), count});
  } catch (...) {
    cudaGraphicsUnmapResources(1, &resource_, stream);
    throw;
  }
  // OpenGL's later work waits for the stream; the host does not.
  check_cuda(cudaGraphicsUnmapResources(1, &resource_, stream), "unmapping the frame");
}

#else

void FramePath::register_buffer(unsigned /*buffer*/) {}
void FramePath::unregister() {}
void FramePath::fill_in_place(Index /*count*/, Fill /*fill*/) {}

#endif

}  // namespace dexel::view
