// The bayesjd program: signals, and from exceptions to messages and exit codes.
#include <atomic>
#include <csignal>
#include <iostream>

#include "bayesjd/jobs/job.hpp"
#include "commands.hpp"

namespace {

std::atomic<bool> stop_requested = false;

void request_stop(int /*signal*/) {
  stop_requested = true;
}

int fail(bayesjd::cli::ExitCode code, const std::string& message) {
  std::cerr << "error: " << message << '\n';
  return code;
}

}  // namespace

int main(int count, char** words) {
  using namespace bayesjd::cli;
  std::signal(SIGINT, request_stop);
  std::signal(SIGTERM, request_stop);
  std::signal(SIGXFSZ, SIG_IGN);  // a file size limit then shows as a failed write
  try {
    const auto arguments = parse_arguments(count, words);
    return arguments ? run_command(*arguments, [] { return stop_requested.load(); }) : success;
  } catch (const bayesjd::InputError& error) {
    return fail(bad_input, error.what());
  } catch (const bayesjd::internal::Resumable& stopped) {
    std::cerr << "interrupted; `bayesjd resume` on this folder goes on: " << stopped.folder.string()
              << '\n';
    return interrupted;
  } catch (const bayesjd::Interrupted&) {
    return fail(interrupted, "interrupted with nothing to resume; run the command again");
  } catch (const std::bad_alloc&) {
    return fail(failure, "out of memory; use fewer chains or threads, or a lower --memory-mib");
  } catch (const std::exception& error) {
    return fail(failure, error.what());
  }
}
