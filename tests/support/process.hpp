// The program as a process that a test can signal.
#pragma once

#include <sys/types.h>

#include "support.hpp"

namespace bayesjd::test {

class Process {
 public:
  // Starts the program in the sandbox, and returns once `awaited` exists there.
  Process(const Sandbox& box, const std::string& arguments, const std::string& awaited);
  Process(const Process&) = delete;
  Process& operator=(const Process&) = delete;
  ~Process();

  // Returns the exit code as a shell gives it.
  int stop(int signal);

 private:
  pid_t id_;
};

// Whether result.json and the draws are the same bytes.
bool same_result(const Path& one, const Path& other);

}  // namespace bayesjd::test
