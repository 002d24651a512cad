#include "arguments.hpp"

#include <CLI/CLI.hpp>

#include "bayesjd/core/message.hpp"
#include "bayesjd/engine/fit.hpp"
#include "flags.hpp"

namespace bayesjd::cli {
namespace {

void add_run_options(CLI::App& command, Arguments& arguments) {
  command
      .add_option("--out", arguments.out, "the result folder (default: a new one under results/)")
      ->type_name("DIR");
  command.add_flag("--force", arguments.force, "replace an earlier result in that folder");
  command.add_option("--threads", arguments.threads, "threads to use (default: every core)")
      ->type_name("T")
      ->check(CLI::Range(1, 1024).description(""));
  command.add_flag("--quiet", arguments.quiet, "show no progress");
  for (const Flag& flag : config_flags()) {
    const auto store = [&arguments, key = flag.key](const std::string& word) {
      arguments.settings[key] = word;
    };
    command
        .add_option_function<std::string>(flag.name, store,
                                          internal::text(flag.help, " [", flag.key, ']'))
        ->type_name(flag.value)
        ->group("Settings, which override a config");
  }
}

}  // namespace

std::optional<Arguments> parse_arguments(int count, char** words) {
  Arguments arguments;
  CLI::App app(
      "Finds the common eigenvectors of square matrices, how many there are, and how sure they "
      "are.",
      "bayesjd");
  app.set_version_flag("--version", internal::text("bayesjd ", version()));
  app.require_subcommand(1);

  CLI::App& run = *app.add_subcommand("run", "Run JSON configs");
  run.add_option("CONFIG", arguments.files,
                 "with several, each gets a folder of its own inside --out")
      ->required()
      ->type_name("");
  add_run_options(run, arguments);

  CLI::App& fit = *app.add_subcommand("fit", "Fit data files, with flags in place of a config");
  fit.add_option("FILE", arguments.files, "matrices as .npy or .json")->required()->type_name("");
  add_run_options(fit, arguments);

  try {
    app.parse(count, words);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return {};
  } catch (const CLI::ParseError& error) {
    if (!app.get_subcommands().empty()) {
      internal::refuse(error.what(), "; see `bayesjd ", app.get_subcommands()[0]->get_name(),
                       " --help`");
    }
    std::vector<std::string> commands;
    for (const CLI::App* command : app.get_subcommands({})) commands.push_back(command->get_name());
    internal::refuse(
        count > 1 ? internal::in_quotes(words[1]) + " is not a command" : "no command is given",
        "; use ", internal::listed(commands, "or"), ", or see `bayesjd --help`");
  }
  arguments.command = app.get_subcommands()[0]->get_name();
  return arguments;
}

}  // namespace bayesjd::cli
