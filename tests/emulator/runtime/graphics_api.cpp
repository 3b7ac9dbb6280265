// The stand-in for OpenGL interop, on the real OpenGL context of the calling thread.
//
// While CUDA has a buffer mapped, so has OpenGL, which then refuses to draw from it. Each mapping
// is new device memory that ends at the unmapping, so a kernel cannot use it afterwards.
#include <cuda_gl_interop.h>
#include <dlfcn.h>

#include <cstring>

#include "tests/emulator/fault.h"
#include "tests/emulator/runtime/gpu.h"

using namespace dexel::emulator;

struct cudaGraphicsResource {
  GLuint buffer = 0;
  std::size_t bytes = 0;
  bool discards = false;
  Region* region = nullptr;  ///< While mapped
  void* in_opengl = nullptr;
};

namespace {

template <class Pointer>
Pointer opengl(const char* name) {
  static void* const library = dlopen("libGL.so.1", RTLD_LAZY | RTLD_LOCAL);
  if (library == nullptr) {
    throw Fault("libGL.so.1 is not installed");
  }
  return reinterpret_cast<Pointer>(
      reinterpret_cast<void* (*)(const char*)>(dlsym(library, "glXGetProcAddress"))(name));
}

bool has_context() {
  return opengl<decltype(&glGetString)>("glGetString")(GL_VERSION) != nullptr;
}

std::size_t size_of(GLuint buffer) {
  if (opengl<PFNGLISBUFFERPROC>("glIsBuffer")(buffer) == GL_FALSE) {
    throw Fault("there is no such OpenGL buffer");
  }
  GLint64 bytes = 0;
  opengl<PFNGLGETNAMEDBUFFERPARAMETERI64VPROC>("glGetNamedBufferParameteri64v")(
      buffer, GL_BUFFER_SIZE, &bytes);
  return static_cast<std::size_t>(bytes);
}

void map_resource(Gpu& device, cudaGraphicsResource& resource, cudaStream_t stream) {
  if (resource.region != nullptr) {
    throw Fault("the resource is already mapped");
  }
  if (size_of(resource.buffer) != resource.bytes) {
    throw Fault("the buffer was resized while registered");
  }
  resource.in_opengl =
      opengl<PFNGLMAPNAMEDBUFFERPROC>("glMapNamedBuffer")(resource.buffer, GL_READ_WRITE);
  if (resource.in_opengl == nullptr) {
    throw Fault("OpenGL has the buffer mapped");
  }
  resource.region = &device.machine.memory.reserve(resource.bytes);
  device.enqueue(stream, "a mapping", [resource] {
    resource.region->open();
    std::byte* data = resource.region->data(resource.region->base());
    poison(data, resource.bytes);
    if (resource.discards) {
      return;
    }
    std::memcpy(data, resource.in_opengl, resource.bytes);
    resource.region->mark_initialized();
  });
}

void unmap_resource(Gpu& device, cudaGraphicsResource& resource, cudaStream_t stream) {
  if (resource.region == nullptr) {
    throw Fault("the resource is not mapped");
  }
  device.enqueue(stream, "an unmapping", [&device, resource] {
    Region& region = *resource.region;
    region.read(device.machine.ordering, device.machine.ordering.stamp(0), region.base(),
                resource.bytes);
    std::memcpy(resource.in_opengl, region.data(region.base()), resource.bytes);
    region.close();
  });
  // On a GPU it is OpenGL that waits here, so this is not counted.
  device.streams.finish(device.stream_index(stream));
  opengl<PFNGLUNMAPNAMEDBUFFERPROC>("glUnmapNamedBuffer")(resource.buffer);
  resource.region = nullptr;
}

}  // namespace

#pragma GCC visibility push(default)
extern "C" {

cudaError_t cudaGraphicsGLRegisterBuffer(cudaGraphicsResource** resource, GLuint buffer,
                                         unsigned flags) {
  return runtime_call(__func__, [&](Gpu& device) {
    if (device.settings.drives_display == 0 || !has_context()) {
      return cudaErrorInvalidGraphicsContext;
    }
    if (size_of(buffer) == 0) {
      throw Fault("the buffer has no storage");
    }
    *resource = new cudaGraphicsResource{buffer, size_of(buffer),
                                         flags == cudaGraphicsRegisterFlagsWriteDiscard};
    return cudaSuccess;
  });
}

cudaError_t cudaGraphicsUnregisterResource(cudaGraphicsResource_t resource) {
  return runtime_action(__func__, [&](Gpu&) {
    if (!has_context()) {
      throw Fault("the OpenGL context is gone");
    }
    if (resource->region != nullptr) {
      throw Fault("the resource is still mapped");
    }
    delete resource;
  });
}

cudaError_t cudaGraphicsMapResources(int count, cudaGraphicsResource_t* resources,
                                     cudaStream_t stream) {
  return runtime_action(__func__, [&](Gpu& device) {
    for (int i = 0; i < count; ++i) {
      map_resource(device, *resources[i], stream);
    }
  });
}

cudaError_t cudaGraphicsUnmapResources(int count, cudaGraphicsResource_t* resources,
                                       cudaStream_t stream) {
  return runtime_action(__func__, [&](Gpu& device) {
    for (int i = 0; i < count; ++i) {
      unmap_resource(device, *resources[i], stream);
    }
  });
}

cudaError_t cudaGraphicsResourceGetMappedPointer(void** pointer, std::size_t* bytes,
                                                 cudaGraphicsResource_t resource) {
  return runtime_action(__func__, [&](Gpu&) {
    if (resource->region == nullptr) {
      throw Fault("the resource is not mapped");
    }
    *pointer = pointer_to(resource->region->base());
    *bytes = resource->bytes;
  });
}

}  // extern "C"
#pragma GCC visibility pop
