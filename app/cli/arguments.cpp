#include "arguments.hpp"

#include <CLI/CLI.hpp>

#include "bayesjd/analyses/fit/fit.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/files.hpp"
#include "flags.hpp"

namespace bayesjd::cli {
namespace {

void add_output_options(CLI::App& command, Arguments& arguments, const char* help) {
  command.add_option("--out", arguments.out, help)->type_name("DIR");
  command.add_flag("--force", arguments.force, "replace an earlier result there");
}

// Adds the flags whose config keys start with one of the prefixes.
void add_settings(CLI::App& command, Arguments& arguments,
                  std::initializer_list<std::string_view> prefixes) {
  for (const Flag& flag : config_flags()) {
    const std::string_view key = flag.key;
    if (std::none_of(prefixes.begin(), prefixes.end(),
                     [&](std::string_view prefix) { return key.starts_with(prefix); }))
      continue;
    const auto store = [&arguments, key](const std::string& word) {
      arguments.settings[std::string(key)] = word;
    };
    command
        .add_option_function<std::string>(flag.name, store,
                                          internal::text(flag.help, " [", key, ']'))
        ->type_name(flag.value)
        ->group("Settings, which override a config");
  }
}

// CLI11 would read a number with a leading zero as octal.
std::string without_leading_zeros(std::string word) {
  const std::size_t first = word.find_first_not_of(" +");
  while (first < word.size() - 1 && word[first] == '0' &&
         std::isdigit(static_cast<unsigned char>(word[first + 1])) != 0)
    word.erase(first, 1);
  return word;
}

// A JSON data file starts with a list, whereas a config starts with an object.
bool looks_like_config(const std::string& path) {
  try {
    const std::string start = internal::read_start(path, 4096);
    const std::size_t bracket = start.find_first_of("[{");
    return internal::lower_case(path).ends_with(".json") && bracket != std::string::npos &&
           start[bracket] == '{';
  } catch (const InputError&) {
    return false;
  }
}

// --data consumes all words after it, so trailing config files are moved back to `files`.
void take_configs_from_data(Arguments& arguments) {
  std::vector<std::string>& data = arguments.data;
  if (data.size() > 1) {
    auto first = data.end();
    while (first - 1 != data.begin() && looks_like_config(first[-1])) --first;
    if (first == data.end() && arguments.files.empty()) --first;
    arguments.files.insert(arguments.files.end(), first, data.end());
    data.erase(first, data.end());
  }
  if (arguments.files.empty()) throw CLI::RequiredError("CONFIG");
}

void add_threads(CLI::App& command, Arguments& arguments) {
  command
      .add_option("--threads", arguments.threads,
                  "threads to use (default: every core that it may use)")
      ->type_name("T")
      ->transform(without_leading_zeros)
      ->check(CLI::Range(1, 1024).description(""));
}

void add_run_options(CLI::App& command, Arguments& arguments) {
  add_output_options(command, arguments, "the result folder (default: a new one under results/)");
  add_threads(command, arguments);
  add_settings(command, arguments, {""});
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
      ->type_name("");
  run.add_option("--data", arguments.data, "data files, in place of the config's")
      ->type_name("FILE");
  add_run_options(run, arguments);

  CLI::App& fit = *app.add_subcommand("fit", "Fit data files, with flags in place of a config");
  fit.add_option("FILE", arguments.files, "matrices, a table, a recording or trials")
      ->required()
      ->type_name("");
  add_run_options(fit, arguments);

  CLI::App& apply = *app.add_subcommand("apply", "Apply a stored result to new data");
  apply.add_option("RESULT", arguments.folder, "a result folder")->required()->type_name("");
  apply.add_option("FILE", arguments.files, "data of the kind that it was fitted to")
      ->required()
      ->type_name("");
  add_output_options(apply, arguments,
                     "a .csv or .npy file, or a folder (default: a new one under results/)");
  add_settings(apply, arguments, {"data.", "csp."});

  CLI::App& batch = *app.add_subcommand("batch", "Run one config on many data files");
  batch.add_option("CONFIG", arguments.config, "a config; it needs no data.path")
      ->required()
      ->type_name("");
  batch.add_option("FILE", arguments.files, "one data set each")->required()->type_name("");
  add_run_options(batch, arguments);
  batch.get_option("--out")->required()->description(
      "gets one result folder a file, and summary.csv");

  CLI::App& resume = *app.add_subcommand(
      "resume", "Go on with a run, a batch or an experiment, or extend a fit to a stricter target");
  resume.add_option("DIR", arguments.folder, "its result folder")->required()->type_name("");
  add_threads(resume, arguments);
  add_settings(resume, arguments, {"stop.", "robust.", "memory", "checkpoint", "keep_draws"});
  CLI::App& draws =
      *app.add_subcommand("export", "Write a result's draws as Stan CSV, and as a table for R");
  draws.add_option("RESULT", arguments.folder, "a result folder")->required()->type_name("");
  add_output_options(draws, arguments, "a folder (default: RESULT/export)");
  draws.add_flag("--robust", arguments.robust,
                 "write the resamples in place of the posterior's draws");

  CLI::App& bench =
      *app.add_subcommand("bench", "Measure speed and memory, on 1, 2, 4, ... threads");
  bench.add_option("CONFIG", arguments.files, "configs to time (default: a standard set)")
      ->type_name("");
  bench.add_flag("--json", arguments.json, "print JSON in place of the table");
  add_threads(bench, arguments);
  add_settings(bench, arguments, {"model.components"});

  for (CLI::App* command : {&batch, &resume}) {
    command
        ->add_option("--shard", arguments.shard,
                     "take only every Nth file of a batch, from the Ith")
        ->type_name("I/N");
  }
  for (CLI::App* command : app.get_subcommands({}))
    command->add_flag("--quiet", arguments.quiet, "show no progress");

  try {
    app.parse(count, words);
    if (run.parsed()) take_configs_from_data(arguments);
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
