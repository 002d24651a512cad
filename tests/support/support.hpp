// What the tests share.
#pragma once

#include <functional>
#include <nlohmann/json.hpp>
#include <optional>

#include "basics.hpp"
#include "bayesjd/analyses/fit/fit.hpp"
#include "bayesjd/data/formats/json.hpp"

namespace bayesjd::test {

// The mean of independent values, and its standard error.
class Average {
 public:
  void add(double value);
  double mean() const { return mean_; }
  double standard_error() const;
  double errors_from(double expected) const;

 private:
  double count_ = 0;
  double mean_ = 0;
  double squares_ = 0;
};

// The largest shift of any measure's mean, in standard errors, over replicates that each give the
// measures' changes. NaN if nothing moved.
double largest_shift(int replicates, const std::function<Array(Rng&)>& change_of);

// How many standard errors the mean of a function of the draws lies from `expected`, after
// allowing `slack` for the error of `expected` itself.
double errors_from(const Draws& draws, const std::function<double(Index chain, Index draw)>& value,
                   double expected, double slack = 0);

// The columns of `basis` in the order and with the signs of the mode's.
Matrix aligned_to_mode(const Matrix& basis, const Result& result);

Options options_for(Index components);

bool warns(const Result& result, const std::string& part);

Path source_path(const std::string& relative);
Path recording_path(const std::string& name);  // among the fixtures
Path oddity_path(const std::string& name);  // the same recording, in files that are easy to misread
Json read_json(const Path& path);

Matrices matrices_from(const Json& list);

// A public recording that is not part of the project. When it is absent, marks the test as skipped.
std::optional<Path> external_data(const std::string& relative);

// While it lives, BAYESJD_TEST_SEED has no effect. For tests of what a release has stored.
class ReleasedStreams {
 public:
  ReleasedStreams() { set_stream_variant(0); }
  ReleasedStreams(const ReleasedStreams&) = delete;
  ReleasedStreams& operator=(const ReleasedStreams&) = delete;
  ~ReleasedStreams() { set_stream_variant(variant_); }

 private:
  std::uint64_t variant_ = stream_variant();
};

// The program itself, or under another seed its copy that takes one.
Path program_path();

struct Execution {
  int exit_code;  // as a shell gives it
  std::string out;
  std::string err;
};

// Exit code 2, and one line that holds `part`.
void check_refused(const Execution& execution, const std::string& part);

// Every field of a stored document is still written, with the same type.
void check_keeps_fields(const Json& now, const Json& stored);

// A scratch folder, and the program run inside it.
class Sandbox : public Scratch {
 public:
  Path write(const std::string& name, const std::string& bytes) const;

  // `arguments` are shell words, and `prefix` goes before the program.
  Execution run(const std::string& arguments, const std::string& prefix = "") const;

  // `faults` are variables that tests/support/faults.cpp reads, as in "FAULT_KILL_AT=3".
  Execution run_with(const std::string& faults, const std::string& arguments) const;

  // Any shell command, in which $bayesjd is the program.
  Execution shell(const std::string& command) const;

  void copy(const std::string& from, const std::string& to) const;
};

std::string shell_word(const Path& path);

}  // namespace bayesjd::test
