// The bayesjd program: from arguments to an engine call, and from its end to an exit code.
#include <atomic>
#include <csignal>
#include <iostream>
#include <nlohmann/json.hpp>
#include <set>

#include "arguments.hpp"
#include "bayesjd/core/message.hpp"
#include "flags.hpp"
#include "progress.hpp"
#include "summary.hpp"

namespace bayesjd::cli {
namespace {

using namespace internal;

enum ExitCode { success = 0, failure = 1, bad_input = 2, not_converged = 3, interrupted = 130 };

std::atomic<bool> stop_requested = false;

// A second signal ends the program at once.
void request_stop(int signal) {
  stop_requested = true;
  std::signal(signal, SIG_DFL);
}

Job job_for(const Arguments& arguments, const Path& source) {
  const bool from_file = arguments.command == "run";
  Json document;
  if (from_file) {
    at_place(source.string(), [&] {
      document = read_config_document(source);
      parse_config(document, source.parent_path());
    });
  } else {
    set_key(document, "data.path", arguments.files);
  }
  Config config = at_place("command line", [&] {
    if (!arguments.data.empty()) {
      set_key(document, "data.path", Json::array());
      document["data"].erase("simulate");
    }
    for (const std::string& file : arguments.data)
      document["data"]["path"].push_back(std::filesystem::absolute(file).string());
    apply_flags(arguments.settings, document);
    return parse_config(document, from_file ? source.parent_path() : Path());
  });
  config.options.threads = arguments.threads;
  return {config, source, arguments.out, arguments.force};
}

// Every config is checked before the first one runs.
std::vector<Job> jobs_for(const Arguments& arguments) {
  if (arguments.command == "fit" || arguments.files.size() == 1)
    return {job_for(arguments, arguments.files[0])};
  std::vector<Job> jobs;
  std::set<Path> stems;
  for (const Path source : arguments.files) {
    Job& job = jobs.emplace_back(job_for(arguments, source));
    if (job.out.empty()) continue;
    job.out /= source.stem();
    if (!stems.insert(source.stem()).second) {
      refuse("two configs would both write to ", job.out.string(),
             "; rename one, or run them apart");
    }
  }
  return jobs;
}

// True unless a model that was meant to converge did not.
bool run_one(const Job& job, bool quiet) {
  ProgressDisplay display(quiet);
  const auto interrupted = [] { return stop_requested.load(); };
  if (is_experiment(job.config)) {
    const Experiment experiment = run_experiment(job, interrupted, [&](Index done, Index runs) {
      display.show(text("finished ", done, " of ", runs, " runs"));
    });
    display.clear();
    std::cout << format_summary(experiment) << std::flush;
    return !experiment.gave_up;
  }
  const Outcome outcome =
      run_job(job, {[&](const Progress& progress) { display.show(progress); }, interrupted});
  display.clear();
  std::cout << format_summary(outcome) << std::flush;
  return outcome.result.converged || job.config.options.stop.draws;
}

ExitCode apply(const Arguments& arguments) {
  const auto adjust = [&](Json& config) { apply_flags(arguments.settings, config); };
  std::cout << format_summary(apply_result({arguments.folder,
                                            {arguments.files.begin(), arguments.files.end()},
                                            adjust,
                                            arguments.out,
                                            arguments.force}));
  return success;
}

ExitCode run(const Arguments& arguments) {
  if (arguments.command == "apply") return apply(arguments);
  const std::vector<Job> jobs = jobs_for(arguments);
  ExitCode code = success;
  for (const Job& job : jobs) {
    if (&job != jobs.data()) std::cout << '\n';
    if (!run_one(job, arguments.quiet)) code = not_converged;
  }
  return code;
}

ExitCode fail(ExitCode code, const char* message) {
  std::cerr << "error: " << message << '\n';
  return code;
}

}  // namespace
}  // namespace bayesjd::cli

int main(int count, char** words) {
  using namespace bayesjd::cli;
  std::signal(SIGINT, request_stop);
  std::signal(SIGTERM, request_stop);
  try {
    const auto arguments = parse_arguments(count, words);
    return arguments ? run(*arguments) : success;
  } catch (const bayesjd::InputError& error) {
    return fail(bad_input, error.what());
  } catch (const bayesjd::Interrupted&) {
    return fail(interrupted, "interrupted before a result was written");
  } catch (const std::bad_alloc&) {
    return fail(failure, "out of memory; use fewer chains, draws or components");
  } catch (const std::exception& error) {
    return fail(failure, error.what());
  }
}
