#include "tools/dexel/report.h"

#include <nlohmann/json.hpp>

#include <cstdio>

namespace dexel::cli {

Report::Report(bool quiet, Caller* caller)
    : quiet_(quiet), caller_(caller), keys_(std::make_unique<Json>(Json::object())) {}

Report::~Report() = default;

void Report::set(const std::string& key, bool value) {
  set_json(key, value);
}

void Report::set(const std::string& key, double value) {
  set_json(key, value);
}

void Report::set(const std::string& key, const std::string& value) {
  set_json(key, value);
}

void Report::set(const std::string& key, const std::vector<double>& values) {
  set_json(key, values);
}

void Report::set_whole_number(const std::string& key, std::int64_t value) {
  set_json(key, value);
}

void Report::set_json(const std::string& key, const Json& value) {
  (*keys_)[key] = value;
}

void Report::say(const std::string& line) {
  text_ += printable(line) + '\n';
}

void Report::notice(const std::string& line) const {
  if (!quiet_) {
    std::fprintf(stderr, "%s\n", printable(line).c_str());
  }
}

std::string Report::json(const Context& context, double seconds) const {
  Json all = *keys_;
  all["device"] = context.device().name();
  all["seconds"] = seconds;
  all["stages"] = Json::object();
  for (const auto& [name, stage_seconds] : context.stages()) {
    all["stages"][name] = stage_seconds;
  }
  all["warnings"] = context.warnings();
  for (const LaunchTotal& total : context.device().profile()) {
    all["profile"][total.name] = {
        {"launches", total.launches}, {"items", total.items}, {"seconds", total.seconds}};
  }
  return all.dump(-1, ' ', false, Json::error_handler_t::replace) + '\n';
}

std::string printable(std::string text) {
  for (char& letter : text) {
    const bool control = static_cast<unsigned char>(letter) < ' ' || letter == '\x7f';
    letter = control && letter != '\n' && letter != '\t' ? '?' : letter;
  }
  return text;
}

}  // namespace dexel::cli
