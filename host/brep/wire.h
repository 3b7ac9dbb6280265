// Values as bytes between a program and its own fork, and in the training cache.
#pragma once

#include <cstring>
#include <optional>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <variant>
#include <vector>

#include "host/brep/shape.h"
#include "include/dexel/error.h"

namespace dexel::cad::wire {

// A structured binding must name every member, so a new member cannot be forgotten here.
#define DEXEL_WIRE_MEMBERS(Type, ...)                     \
  template <class T>                                      \
    requires std::is_same_v<std::remove_const_t<T>, Type> \
  auto members(T& value) {                                \
    auto& [__VA_ARGS__] = value;                          \
    return std::tie(__VA_ARGS__);                         \
  }

DEXEL_WIRE_MEMBERS(Spline, a, b, c, d)
DEXEL_WIRE_MEMBERS(Curve, a, b)
DEXEL_WIRE_MEMBERS(Loop, a, b)
DEXEL_WIRE_MEMBERS(Profile, a, b, c)
DEXEL_WIRE_MEMBERS(Feature, a, b, c, d, e, f, g)
DEXEL_WIRE_MEMBERS(Shape, a, b, c, d, e, f)
DEXEL_WIRE_MEMBERS(PlanarFace, a, b)
DEXEL_WIRE_MEMBERS(Face, a, b, c, d, e, f, g, h, i, j, k, l)
DEXEL_WIRE_MEMBERS(FaceGraph, a, b, c)
DEXEL_WIRE_MEMBERS(Polyhedron, a)
DEXEL_WIRE_MEMBERS(Mesh, a, b, c)

#undef DEXEL_WIRE_MEMBERS

template <class T>
concept Flat = std::is_trivially_copyable_v<T>;

template <class T>
concept List = requires(T list) { list.resize(0); };

template <class T>
void write(std::string& out, const T& value) {
  if constexpr (Flat<T>) {
    out.append(reinterpret_cast<const char*>(&value), sizeof(T));
  } else if constexpr (List<T>) {
    write(out, value.size());
    if constexpr (Flat<typename T::value_type>) {
      out.append(reinterpret_cast<const char*>(value.data()),
                 value.size() * sizeof(typename T::value_type));
    } else {
      for (const auto& item : value) {
        write(out, item);
      }
    }
  } else if constexpr (requires { value.has_value(); }) {
    write(out, value.has_value());
    if (value) {
      write(out, *value);
    }
  } else if constexpr (requires { value.index(); }) {
    write(out, value.index());
    std::visit([&](const auto& held) { write(out, held); }, value);
  } else {
    std::apply([&](const auto&... member) { (write(out, member), ...); }, members(value));
  }
}

inline void require_room(bool fits) {
  if (!fits) {
    throw Error("a message from OpenCASCADE's process is cut short");
  }
}

inline void take(std::string_view& in, void* to, size_t size) {
  require_room(size <= in.size());
  if (size > 0) {
    std::memcpy(to, in.data(), size);
  }
  in.remove_prefix(size);
}

template <class T>
T read(std::string_view& in);

template <class Variant, size_t kIndex = 0>
Variant read_alternative(std::string_view& in, size_t index) {
  if constexpr (kIndex + 1 < std::variant_size_v<Variant>) {
    if (index > kIndex) {
      return read_alternative<Variant, kIndex + 1>(in, index);
    }
  }
  return read<std::variant_alternative_t<kIndex, Variant>>(in);
}

template <class T>
T read(std::string_view& in) {
  T value{};
  if constexpr (std::is_same_v<T, bool>) {
    value = read<uint8_t>(in) != 0;
  } else if constexpr (Flat<T>) {
    take(in, &value, sizeof(T));
  } else if constexpr (List<T>) {
    using Item = typename T::value_type;
    const auto size = read<size_t>(in);
    require_room(size <= in.size() / (Flat<Item> ? sizeof(Item) : 1));
    value.resize(size);
    if constexpr (Flat<Item>) {
      take(in, value.data(), value.size() * sizeof(Item));
    } else {
      for (Item& item : value) {
        item = read<Item>(in);
      }
    }
  } else if constexpr (requires { value.has_value(); }) {
    if (read<bool>(in)) {
      value = read<typename T::value_type>(in);
    }
  } else if constexpr (requires { value.index(); }) {
    const auto index = read<size_t>(in);
    value = read_alternative<T>(in, index);
  } else {
    std::apply([&](auto&... member) { ((member = read<std::decay_t<decltype(member)>>(in)), ...); },
               members(value));
  }
  return value;
}

}  // namespace dexel::cad::wire
