// The files that layers can go to. Each writer keeps a reference to the stack.
#pragma once

#include <filesystem>
#include <memory>

#include "host/layers/layer.h"

namespace dexel {

enum class ImageFormat { kPng, kSvg };

/// Numbered images and `layers.json`, in a folder or a zip file.
std::unique_ptr<LayerSink> write_images(const std::filesystem::path& path, const Stack& stack,
                                        ImageFormat format, bool zipped);

/// For Prusa's printers. The stack must have a printer.
std::unique_ptr<LayerSink> write_sl1(const std::filesystem::path& path, const Stack& stack);

/// Gives a square grey picture of the model, `size` pixels wide.
using Preview = std::function<std::vector<std::uint8_t>(int size)>;

/// For Elegoo's printers. The stack must have a printer.
std::unique_ptr<LayerSink> write_goo(const std::filesystem::path& path, const Stack& stack,
                                     const Preview& preview);

/// Contours in the 3MF slice extension.
std::unique_ptr<LayerSink> write_3mf_slices(const std::filesystem::path& path, const Stack& stack);

}  // namespace dexel
