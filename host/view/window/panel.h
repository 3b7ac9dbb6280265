#pragma once

#include <imgui.h>

#include "host/view/window.h"

namespace dexel::view {

inline constexpr float kPanelWidth = 280;

/// Sets the colours and the font. Needs an ImGui context.
void style_panel();

/// Lays out the panel at the left, and the pictures beside it. Its buttons add to `input`.
void lay_out(Panel& panel, ImTextureID model, ImTextureID slice, Input& input);

}  // namespace dexel::view
