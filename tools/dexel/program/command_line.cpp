#include "tools/dexel/program/command_line.h"

#include <CLI/CLI.hpp>

#include "host/support/text.h"

namespace dexel::cli {
namespace {

void declare_common(Options& options, Invocation& invocation) {
  options.add("--device", invocation.device, "Where kernels run").choices({"auto", "cuda", "cpu"});
  options.add("--threads", invocation.threads, "CPU threads (default: one for each core)")
      .range(1, 4096);
  options.flag("--json", invocation.json, "Print one JSON object, and nothing else");
  options.flag("-q,--quiet", invocation.quiet, "Print only errors");
  options.flag("--profile", invocation.profile, "Report the time of each named launch");
}

void add_option(CLI::App& app, const Option& option, const std::string& group) {
  if (option.is_flag) {
    app.add_flag_callback(option.names, [option] { option.set(""); }, option.help)->group(group);
    return;
  }
  const auto store = [option](const CLI::results_t& texts) {
    for (const std::string& text : texts) {
      apply(option, text);
    }
    return true;
  };
  CLI::Option* added = app.add_option(option.names, store, option.help);
  added->type_name(option.type_name)->default_str(option.default_text);
  added->required(option.is_required)->group(group);
  if (option.is_repeated && added->get_positional()) {
    added->expected(1, -1)->allow_extra_args();
  } else if (option.is_repeated) {
    added->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  }
}

CLI::App* add_command(CLI::App& app, Command& command, Invocation& invocation) {
  const About about = command.about();
  CLI::App* subcommand = app.add_subcommand(about.name, about.summary);
  std::string footer = "Example:";
  for (const std::string_view line : split(about.example, '\n')) {
    footer += "\n  " + std::string(line);
  }
  subcommand->footer(footer);
  Options own;
  command.declare(own);
  for (const Option& option : own.list()) {
    add_option(*subcommand, option, "Options");
  }
  Options common;
  declare_common(common, invocation);
  for (const Option& option : common.list()) {
    add_option(*subcommand, option, "Options of every command");
  }
  return subcommand;
}

}  // namespace

Invocation parse_command_line(int argc, char** argv) {
  Invocation invocation;
  CLI::App app("Dexel: GPU-first design and fabrication", "dexel");
  app.set_version_flag("--version", "dexel " DEXEL_VERSION);
  app.require_subcommand(0, 1);
  app.footer("`dexel COMMAND --help` gives a command's options and an example.");
  std::vector<std::unique_ptr<Command>> commands = all_commands();
  std::vector<std::string_view> names;
  for (const auto& command : commands) {
    add_command(app, *command, invocation);
    names.emplace_back(command->about().name);
  }
  const std::string first = argc > 1 ? argv[1] : "";
  const auto chosen = std::find(names.begin(), names.end(), first);
  if (chosen == names.end() && !first.starts_with('-')) {
    throw InputError(argc > 1 ? "there is no command \"" + first + "\"." + suggest(first, names) +
                                    " See `dexel --help`"
                              : "name a command.\n" + app.help());
  }
  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return invocation;
  } catch (const CLI::ParseError& error) {
    const std::string help = chosen == names.end() ? "dexel --help" : "dexel " + first + " --help";
    throw InputError(std::string(error.what()) + ". See `" + help + "`");
  }
  if (chosen == names.end()) {
    throw InputError("the command comes first. See `dexel --help`");
  }
  invocation.command = std::move(commands[chosen - names.begin()]);
  return invocation;
}

}  // namespace dexel::cli
