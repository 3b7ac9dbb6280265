#include "host/view/window/panel.h"

#include <algorithm>
#include <cmath>
#include <filesystem>

namespace dexel::view {
namespace {

constexpr float kWholeWidth = -FLT_MIN;

/// A file's text is shown as it is: never as a format, and never as a label, where ## has meaning.
void show_text(const std::string& text, ImVec4 color) {
  if (text.empty()) {
    return;
  }
  ImGui::PushStyleColor(ImGuiCol_Text, color);
  ImGui::TextWrapped("%s", text.c_str());
  ImGui::PopStyleColor();
}

void show_text(const std::string& text, ImGuiCol color = ImGuiCol_Text) {
  show_text(text, ImGui::GetStyle().Colors[color]);
}

void show_heading(const std::string& text) {
  ImGui::Spacing();
  ImGui::Separator();
  show_text(text, ImGuiCol_CheckMark);
}

void edit_choice(Parameter& parameter) {
  const std::string literal = parameter.literal();
  const auto chosen = std::ranges::find(parameter.choices, literal, &Parameter::Choice::literal);
  if (!ImGui::BeginCombo("##choice",
                         (chosen == parameter.choices.end() ? literal : chosen->label).c_str())) {
    return;
  }
  for (const Parameter::Choice& choice : parameter.choices) {
    ImGui::PushID(&choice);
    if (ImGui::Selectable("##item", choice.literal == literal)) {
      parameter.assign(choice.literal);
    }
    ImGui::SameLine();
    ImGui::TextUnformatted(choice.label.c_str());
    ImGui::PopID();
  }
  ImGui::EndCombo();
}

void edit_numbers(Parameter& parameter) {
  std::vector<double>& numbers = parameter.numbers;
  const std::vector<double> before = numbers;
  const int count = static_cast<int>(numbers.size());
  double step = parameter.step;
  if (parameter.range) {
    ImGui::SliderScalarN("##slider", ImGuiDataType_Double, numbers.data(), count,
                         &parameter.range->least, &parameter.range->most, "%.6g");
  } else {
    // Without a range, a number is dragged in steps as fine as the file wrote it.
    if (step == 0) {
      step = parameter.literal_in_file.find('.') == std::string::npos ? 1 : 0.01;
    }
    ImGui::DragScalarN("##drag", ImGuiDataType_Double, numbers.data(), count,
                       static_cast<float>(step / 4), nullptr, nullptr, "%.6g");
  }
  // A number that is typed stays as it is.
  if (step == 0 || !ImGui::IsMouseDown(ImGuiMouseButton_Left)) {
    return;
  }
  const double origin = parameter.range ? parameter.range->least : 0;
  for (int i = 0; i < count; ++i) {
    if (numbers[i] != before[i]) {
      numbers[i] = origin + step * std::round((numbers[i] - origin) / step);
    }
  }
}

void edit_text(Parameter& parameter) {
  std::string buffer = parameter.text + std::string(256, '\0');
  if (ImGui::InputText("##text", buffer.data(), buffer.size())) {
    parameter.text = buffer.c_str();
  }
}

void edit(Parameter& parameter) {
  ImGui::PushID(parameter.name.c_str());
  if (parameter.kind == Parameter::Kind::kBoolean) {
    bool is_set = parameter.numbers[0] != 0;
    ImGui::Checkbox(parameter.name.c_str(), &is_set);
    parameter.numbers[0] = is_set ? 1 : 0;
  } else {
    show_text(parameter.name);
    ImGui::SetNextItemWidth(kWholeWidth);
    const bool is_text = parameter.kind == Parameter::Kind::kText;
    (!parameter.choices.empty() ? edit_choice : is_text ? edit_text : edit_numbers)(parameter);
  }
  show_text(parameter.description, ImGuiCol_TextDisabled);
  ImGui::PopID();
}

void show_parameters(std::span<Parameter> parameters) {
  const std::string* group = nullptr;
  for (Parameter& parameter : parameters) {
    if (group == nullptr || *group != parameter.group) {
      show_heading(parameter.group.empty() ? "Parameters" : parameter.group);
    }
    group = &parameter.group;
    edit(parameter);
  }
  if (parameters.empty() || !ImGui::Button("Reset parameters")) {
    return;
  }
  for (Parameter& parameter : parameters) {
    parameter.assign(parameter.literal_in_file);
  }
}

void show_view_options(Panel& panel, Input& input) {
  input.wants_fit = ImGui::Button("Fit") || input.wants_fit;
  for (const char* view : {"Diagonal", "Front", "Right", "Top"}) {
    ImGui::SameLine();
    if (ImGui::Button(view)) {
      input.view = view;
    }
  }
  ImGui::Checkbox("Transparent", &panel.options.is_transparent);
  ImGui::SameLine();
  ImGui::Checkbox("Orthographic", &panel.options.is_orthographic);
  ImGui::Checkbox("Layer", &panel.options.shows_layer);
  ImGui::SameLine();
  ImGui::SetNextItemWidth(kWholeWidth);
  int number = panel.options.layer + 1;
  const std::string format = "%d of " + std::to_string(panel.layers);
  if (ImGui::SliderInt("##layer", &number, 1, panel.layers, format.c_str(),
                       ImGuiSliderFlags_AlwaysClamp)) {
    panel.options.layer = number - 1;
    panel.options.shows_layer = true;
  }
}

void show_pictures(const Panel& panel, ImTextureID model, ImTextureID slice) {
  const ImVec2 size = ImGui::GetIO().DisplaySize;
  ImDrawList& list = *ImGui::GetBackgroundDrawList();
  list.AddImage(model, {kPanelWidth, 0}, size);
  if (!panel.options.shows_layer) {
    return;
  }
  constexpr float kMargin = 10;
  const float side = std::min(size.x - kPanelWidth, size.y) / 3;
  const ImVec2 corner{size.x - kMargin - side, kMargin};
  list.AddImage(slice, corner, {corner.x + side, corner.y + side});
  std::array<char, 40> caption{};
  std::snprintf(caption.data(), caption.size(), "z = %.6g mm", panel.layer_height_mm);
  const float bottom = corner.y + side;
  list.AddRectFilled({corner.x, bottom}, {corner.x + side, bottom + ImGui::GetFrameHeight()},
                     IM_COL32_BLACK);
  list.AddText({corner.x + 6, bottom + 2}, ImGui::GetColorU32(ImGuiCol_TextDisabled),
               caption.data());
}

}  // namespace

void style_panel() {
  ImGuiIO& io = ImGui::GetIO();
  io.IniFilename = nullptr;
  constexpr const char* kFont = "/usr/share/fonts/truetype/liberation2/LiberationSans-Regular.ttf";
  static constexpr ImWchar kLatinGreekCyrillicAndSigns[] = {0x20, 0x52F, 0x2010, 0x2030, 0};
  if (std::filesystem::exists(kFont)) {
    io.Fonts->AddFontFromFileTTF(kFont, 15, nullptr, kLatinGreekCyrillicAndSigns);
  }
  ImGui::StyleColorsDark();
  ImGuiStyle& style = ImGui::GetStyle();
  style.FrameRounding = style.GrabRounding = 3;
  style.WindowBorderSize = 0;
  style.WindowPadding = {10, 10};
  style.ItemSpacing = {6, 6};
  style.Colors[ImGuiCol_WindowBg] = {0.13F, 0.14F, 0.17F, 1};
  style.Colors[ImGuiCol_TextDisabled] = {0.62F, 0.64F, 0.68F, 1};
}

void lay_out(Panel& panel, ImTextureID model, ImTextureID slice, Input& input) {
  ImGui::SetNextWindowPos({0, 0});
  ImGui::SetNextWindowSize({kPanelWidth, ImGui::GetIO().DisplaySize.y});
  ImGui::Begin("panel", nullptr,
               ImGuiWindowFlags_NoTitleBar | ImGuiWindowFlags_NoResize | ImGuiWindowFlags_NoMove);
  show_view_options(panel, input);
  show_parameters(panel.parameters);
  show_heading("Model");
  show_text(panel.status, ImGuiCol_TextDisabled);
  if (ImGui::Button("Copy camera")) {
    ImGui::SetClipboardText(panel.camera.c_str());
  }
  for (const std::string& warning : panel.warnings) {
    show_text(warning, ImVec4{1, 0.8F, 0.35F, 1});
  }
  ImGui::End();
  show_pictures(panel, model, slice);
  if (panel.error.empty()) {
    return;
  }

  const ImVec2 size = ImGui::GetIO().DisplaySize;
  ImGui::SetNextWindowPos({kPanelWidth, size.y}, ImGuiCond_Always, {0, 1});
  ImGui::SetNextWindowSize({size.x - kPanelWidth, 0});
  ImGui::PushStyleColor(ImGuiCol_WindowBg, ImVec4{0.62F, 0.11F, 0.11F, 1});
  ImGui::Begin("error", nullptr,
               ImGuiWindowFlags_NoDecoration | ImGuiWindowFlags_NoInputs |
                   ImGuiWindowFlags_NoFocusOnAppearing);
  show_text(panel.error);
  ImGui::End();
  ImGui::PopStyleColor();
}

}  // namespace dexel::view
