#include "process.hpp"

#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <csignal>
#include <thread>

extern char** environ;  // NOLINT(readability-redundant-declaration): macOS declares it nowhere

namespace bayesjd::test {

Process::Process(const Sandbox& box, const std::string& arguments, const std::string& awaited) {
  std::array<std::string, 3> words = {
      "sh", "-c",
      text("cd ", shell_word(box / ""), " && exec ", shell_word(program_path()), ' ', arguments,
           " >/dev/null 2>&1")};
  std::array<char*, 4> pointers = {words[0].data(), words[1].data(), words[2].data(), nullptr};
  REQUIRE(posix_spawnp(&id_, "sh", nullptr, nullptr, pointers.data(), environ) == 0);
  siginfo_t ended{};
  while (!std::filesystem::exists(box / awaited) &&
         waitid(P_PID, id_, &ended, WEXITED | WNOHANG | WNOWAIT) == 0 && ended.si_pid == 0) {
    std::this_thread::sleep_for(std::chrono::microseconds(200));
  }
}

Process::~Process() {
  if (id_ > 0) stop(SIGKILL);
}

int Process::stop(int signal) {
  kill(id_, signal);
  int status = 0;
  waitpid(std::exchange(id_, 0), &status, 0);
  return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}

bool same_result(const Path& one, const Path& other) {
  const auto same = [&](const char* file) {
    return contents(one / file) == contents(other / file);
  };
  const bool resampled = std::filesystem::exists(other / "resamples/eigenvalues.npy");
  return same("result.json") && (!resampled || same("resamples/eigenvalues.npy")) &&
         same("draws/B.npy") && same("draws/eigenvalues.npy") && same("draws/log_likelihood.npy");
}

}  // namespace bayesjd::test
