// The exceptions that callers may want to tell apart. Public.
#pragma once

#include <stdexcept>

namespace bayesjd {

// Thrown for bad usage, config or data. The message says where and what the fault is, and the cure.
class InputError : public std::invalid_argument {
 public:
  using std::invalid_argument::invalid_argument;
};

// The caller asked for the run to stop.
class Interrupted : public std::runtime_error {
 public:
  Interrupted() : std::runtime_error("interrupted") {}
};

}  // namespace bayesjd
