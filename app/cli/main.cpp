// The program's entry point. It sets up the signals and the standard streams, and turns exceptions
// into messages and exit codes.
#include <fcntl.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <iostream>

#include "bayesjd/app/jobs/job.hpp"
#include "bayesjd/core/failure.hpp"
#include "bayesjd/data/formats/text.hpp"
#include "commands.hpp"

namespace {

using namespace bayesjd::cli;

std::atomic<int> caught_signal = 0;

void note_signal(int signal) {
  caught_signal = signal;
}

// If a standard stream is closed, the next file opened would get its descriptor and its output.
void reserve_standard_streams() {
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDONLY);
  }
}

ExitCode fail(ExitCode code, const std::string& message) {
  std::cerr << "error: " << bayesjd::internal::as_utf8(message) << '\n';
  return code;
}

ExitCode run_program(int count, char** words) {
  try {
    const auto arguments = parse_arguments(count, words);
    return arguments ? run_command(*arguments, [] { return caught_signal != 0; }) : success;
  } catch (const bayesjd::InputError& error) {
    return fail(bad_input, error.what());
  } catch (const bayesjd::internal::Resumable& stopped) {
    std::cerr << "interrupted; `bayesjd resume` on this folder goes on: " << stopped.folder.string()
              << '\n';
    return interrupted;
  } catch (const bayesjd::Interrupted&) {
    return fail(interrupted, "interrupted with nothing to resume; run the command again");
  } catch (const std::exception& error) {
    return fail(failure, bayesjd::internal::failure_in_words(error));
  }
}

ExitCode after_flushing(ExitCode code) {
  if (std::cout.flush()) return code;
  return fail(code == success || code == not_converged ? failure : code,
              "standard output cannot be written; send it where there is room. Result files are "
              "not affected");
}

}  // namespace

int main(int count, char** words) {
  reserve_standard_streams();
  std::signal(SIGINT, note_signal);
  std::signal(SIGTERM, note_signal);
  std::signal(SIGXFSZ, SIG_IGN);  // a file size limit then shows as a failed write
  const ExitCode code = after_flushing(run_program(count, words));
  // A shell stops its loop or script only if the program died of SIGINT, so the signal is raised
  // again. The shell then reports the exit code 130.
  if (caught_signal == SIGINT) {
    std::signal(SIGINT, SIG_DFL);
    std::raise(SIGINT);
  }
  if (caught_signal != 0) std::_Exit(code);  // do not wait for an interrupted reader's thread
  return code;
}
