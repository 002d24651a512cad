// Which draws a result keeps, and the notice that its folder will be large.
#pragma once

#include <atomic>
#include <iosfwd>

#include "bayesjd/app/output/outcome.hpp"
#include "bayesjd/app/settings/config.hpp"
#include "bayesjd/engine/candidate.hpp"

namespace bayesjd::internal {

// Returns the stored fields that `keep_draws` names, and always the log-likelihood.
std::vector<Field> kept_fields(const Config& config, const Schema& schema);

// Warns once, before the folder grows beyond `limit` bytes. This is not one of the result's
// warnings, since it must appear while the user can still stop the run.
class SizeNotice {
 public:
  SizeNotice(const Config& config, Path folder, std::ostream& out, double limit = 0x1p30)
      : config_(config), folder_(std::move(folder)), out_(out), limit_(limit) {}

  // Counts all draws, kept or not, since the checkpoint holds them all. Any thread may call it.
  void before_sampling(const Candidate& candidate, Index records);

  void before_writing(const Outcome& outcome);

 private:
  const Config& config_;
  Path folder_;
  std::ostream& out_;
  double limit_;
  std::atomic<bool> told_ = false;
};

}  // namespace bayesjd::internal
