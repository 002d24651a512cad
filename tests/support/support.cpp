#include "support.hpp"

#include <sys/wait.h>

#include <algorithm>
#include <iostream>

#include "bayesjd/core/message.hpp"
#include "bayesjd/diagnostics/ess.hpp"
#include "bayesjd/engine/alignment.hpp"

namespace bayesjd::test {

void Average::add(double value) {
  const double step = value - mean_;
  mean_ += step / ++count_;
  squares_ += step * (value - mean_);
}

double Average::standard_error() const {
  return std::sqrt(squares_ / (count_ - 1) / count_);
}

double Average::errors_from(double expected) const {
  return std::abs(mean_ - expected) / standard_error();
}

double largest_shift(int replicates, const std::function<Array(Rng&)>& change_of) {
  Rng rng({});
  std::vector<Average> shifts;
  for (int n = 0; n < replicates; ++n) {
    const Array change = change_of(rng);
    shifts.resize(change.size());
    for (Index i = 0; i < change.size(); ++i) shifts[i].add(change[i]);
  }
  double worst = undefined;
  for (const Average& shift : shifts) {
    if (!(shift.standard_error() < 1e-12)) worst = std::fmax(worst, shift.errors_from(0));
  }
  return worst;
}

double errors_from(const Draws& draws, const std::function<double(Index chain, Index draw)>& value,
                   double expected, double slack) {
  Matrix series(draws.draws_per_chain(), draws.chains());
  for (Index n = 0; n < series.size(); ++n) series(n) = value(n / series.rows(), n % series.rows());
  return (std::abs(series.mean() - expected) - slack) / mcse_mean(series);
}

Matrix aligned_to_mode(const Matrix& basis, const Result& result) {
  const Schema schema({basis_quantity(Symmetry::sign)},
                      {{"row", basis.rows()}, {"component", basis.cols()}});
  Vector record(schema.length());
  schema.basis().in(record.data()) = basis;
  Aligner(schema, result.B.mode).align(record.data());
  return schema.basis().in(record.data());
}

Options options_for(Index components) {
  Options options;
  options.model.components = {components};
  return options;
}

bool warns(const Result& result, const std::string& part) {
  return std::any_of(result.warnings.begin(), result.warnings.end(),
                     [&](const std::string& warning) { return contains(warning, part); });
}

Path source_path(const std::string& relative) {
  return Path(BAYESJD_SOURCE_DIR) / relative;
}

Path oddity_path(const std::string& name) {
  return source_path("tests/fixtures/oddities/" + name);
}

Path recording_path(const std::string& name) {
  return source_path("tests/fixtures/recordings/" + name);
}

Json read_json(const Path& path) {
  return Json::parse(contents(path));
}

Matrices matrices_from(const Json& list) {
  Matrices matrices;
  for (const Json& rows : list) matrices.push_back(matrix_from_json(rows));
  return matrices;
}

std::optional<Path> external_data(const std::string& relative) {
  const char* folder = std::getenv("BAYESJD_TEST_DATA");
  const Path path = (folder ? Path(folder) : source_path("../shared/data")) / relative;
  if (std::filesystem::exists(path)) return path;
  std::cout << "SKIPPED: " << relative << " is absent; BAYESJD_TEST_DATA names its folder\n";
  return {};
}

Path program_path() {
  return stream_variant() == 0 ? BAYESJD_PROGRAM : BAYESJD_RIGGED_PROGRAM;
}

void check_refused(const Execution& execution, const std::string& part) {
  CHECK(execution.exit_code == 2);
  CHECK(execution.out.empty());
  CHECK(std::count(execution.err.begin(), execution.err.end(), '\n') == 1);
  CHECK_CONTAINS(execution.err, part);
}

void check_keeps_fields(const Json& now, const Json& stored) {
  const Json flat_now = now.flatten();
  const Json flat_stored = stored.flatten();
  for (const auto& item : flat_stored.items()) {
    if (item.key().starts_with("/warnings")) continue;  // their number depends on the draws
    INFO(item.key());
    CHECK(std::string(flat_now.value(item.key(), Json()).type_name()) == item.value().type_name());
  }
}

Path Sandbox::write(const std::string& name, const std::string& bytes) const {
  std::filesystem::create_directories((folder_ / name).parent_path());
  write_file(folder_ / name, bytes);
  return folder_ / name;
}

Execution Sandbox::run(const std::string& arguments, const std::string& prefix) const {
  return shell(text(prefix, R"( "$bayesjd" )", arguments));
}

Execution Sandbox::run_with(const std::string& faults, const std::string& arguments) const {
  return shell(text(faults, ' ', shell_word(BAYESJD_RIGGED_PROGRAM), ' ', arguments));
}

Execution Sandbox::shell(const std::string& command) const {
  const std::string whole =
      text("cd ", shell_word(folder_), " && export bayesjd=", shell_word(program_path()),
           " && exec >.out 2>.err && ", command);
  const int status = std::system(whole.c_str());
  return {WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status),
          contents(folder_ / ".out"), contents(folder_ / ".err")};
}

void Sandbox::copy(const std::string& from, const std::string& to) const {
  std::filesystem::remove_all(folder_ / to);
  std::filesystem::copy(folder_ / from, folder_ / to, std::filesystem::copy_options::recursive);
}

std::string shell_word(const Path& path) {
  std::string word = "'";
  for (const char letter : path.string())
    word += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return word + '\'';
}

}  // namespace bayesjd::test
