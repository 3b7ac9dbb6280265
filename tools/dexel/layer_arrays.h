// Sliced layers as pixels, for a program that calls the library.
#pragma once

#include "host/layers/layer.h"
#include "tools/dexel/report.h"

namespace dexel::cli {

/// Hands each layer to the caller's on_layer.
std::unique_ptr<LayerSink> stream_layers(Caller& caller, const Stack& stack);

/// Leaves all layers in the caller's array "layers". Throws an InputError if they are too many.
std::unique_ptr<LayerSink> collect_layers(Caller& caller, const Stack& stack);

}  // namespace dexel::cli
