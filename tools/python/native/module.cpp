// dexel._core. Arrays cross as buffers, so the module is built for no one version of NumPy. Texts
// cross as bytes, since a file's name need not be UTF-8.
#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include "include/dexel/dexel.h"
#include "tools/python/native/episode.h"
#include "tools/python/native/errand.h"

namespace dexel::python {
namespace {

namespace py = pybind11;

/// An array that Python owns.
struct Block {
  AnyArray array;
};

template <class T>
py::buffer_info buffer_of(Array<T>& array) {
  std::vector<py::ssize_t> strides(array.shape.size(), sizeof(T));
  for (std::size_t axis = strides.size(); axis-- > 1;) {
    strides[axis - 1] = strides[axis] * static_cast<py::ssize_t>(array.shape[axis]);
  }
  return {array.values.data(), array.shape, strides};
}

template <class T>
Array<T> array_from(const py::handle& object) {
  const py::buffer_info info = object.cast<py::buffer>().request();
  if (info.format != py::format_descriptor<T>::format() ||
      PyBuffer_IsContiguous(info.view(), 'C') == 0) {
    throw py::type_error("an array is not contiguous, or has the wrong type");
  }
  const T* values = static_cast<const T*>(info.ptr);
  return {{info.shape.begin(), info.shape.end()}, {values, values + info.size}};
}

Input input_from(const py::handle& object) {
  if (py::isinstance<py::bytes>(object)) {
    return std::filesystem::path(object.cast<std::string>());
  }
  if (py::isinstance<py::tuple>(object)) {
    const auto pair = object.cast<py::tuple>();
    return TriangleMesh{array_from<double>(pair[0]).values,
                        array_from<std::uint32_t>(pair[1]).values};
  }
  return array_from<float>(object);
}

Flag flag_from(const py::handle& object) {
  const auto [name, value] = object.cast<std::pair<std::string, py::object>>();
  return py::isinstance<py::bool_>(value) ? Flag(name, value.cast<bool>())
                                          : Flag(name, value.cast<std::string>());
}

Callbacks callbacks_through(Errand& errand, const py::object& progress,
                            const py::object& on_layer) {
  Callbacks callbacks;
  if (!progress.is_none()) {
    callbacks.on_progress = [&](const std::string& task, std::int64_t done, std::int64_t total) {
      errand.call_back([&] { progress(task, done, total); });
    };
  }
  if (!on_layer.is_none()) {
    callbacks.on_layer = [&](int index, Array<std::uint8_t> image) {
      errand.call_back([&] { on_layer(index, Block{std::move(image)}); });
    };
  }
  return callbacks;
}

py::tuple run_command(const std::string& command, const py::list& given_inputs,
                      const py::list& given_flags, const std::string& device, int threads,
                      bool profile, const py::object& progress, const py::object& on_layer) {
  std::vector<Input> inputs;
  for (const py::handle input : given_inputs) {
    inputs.push_back(input_from(input));
  }
  std::vector<Flag> flags;
  for (const py::handle flag : given_flags) {
    flags.push_back(flag_from(flag));
  }
  std::optional<Session> session;
  {
    const py::gil_scoped_release no_gil;
    session.emplace(SessionSettings{device, threads, profile});
  }
  Errand errand;
  const Callbacks callbacks = callbacks_through(errand, progress, on_layer);
  Result result;
  errand.run([&] { result = session->run(command, std::move(inputs), flags, callbacks); },
             [&] { session->interrupt(); });
  py::dict arrays;
  for (auto& [name, array] : result.arrays) {
    arrays[py::str(name)] = Block{std::move(array)};
  }
  return py::make_tuple(result.json, arrays);
}

void interruptibly(Episode& episode, const std::function<void()>& work) {
  episode.interrupt() = false;
  Errand().run(work, [&] { episode.interrupt() = true; });
}

void bind_episode(py::module_& module) {
  module.attr("FEATURES") = Episode::kFeatures;
  module.attr("MOST_FACES") = agent::kMaxFaces;
  py::class_<Episode>(module, "Episode")
      .def(py::init<const std::string&, int>())
      .def("start",
           [](Episode& self, const std::string& target) {
             interruptibly(self, [&] { self.start(target); });
           })
      .def("step",
           [](Episode& self, int start_face, int end_face, int operation) {
             bool is_taken = false;
             interruptibly(self, [&] { is_taken = self.step(start_face, end_face, operation); });
             return is_taken;
           })
      .def("save", [](Episode& self,
                      const std::string& path) { interruptibly(self, [&] { self.save(path); }); })
      .def("iou", &Episode::iou)
      .def("features", [](Episode& self) { return Block{self.features()}; })
      .def("adjacency", [](Episode& self) { return Block{self.adjacency()}; })
      .def("sweeps", [](Episode& self) { return Block{self.sweeps()}; });
}

void raise_in_python(const char* type, const Error& error) {
  PyErr_SetObject(py::module_::import("dexel._errors").attr(type).ptr(),
                  py::bytes(error.what()).attr("decode")("utf-8", "replace").ptr());
}

// NOLINTNEXTLINE(performance-unnecessary-value-param): pybind11 fixes the signature.
void translate_error(std::exception_ptr thrown) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    raise_in_python("InputError", error);
  } catch (const OutOfMemory& error) {
    raise_in_python("OutOfMemory", error);
  } catch (const Error& error) {
    raise_in_python("Error", error);
  }
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  py::register_local_exception_translator(translate_error);
  py::class_<Block>(module, "Block", py::buffer_protocol()).def_buffer([](Block& block) {
    return std::visit([](auto& array) { return buffer_of(array); }, block.array);
  });
  module.def("version", &version);
  module.def("run", &run_command);
  bind_episode(module);
}

}  // namespace dexel::python
