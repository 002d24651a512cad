// Room for draws: in memory within a budget that the whole process shares, and on disk beyond it.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "bayesjd/engine/candidate.hpp"

namespace bayesjd::internal {

struct DrawBudget {
  Index bytes = Index{256} << 20;
  std::string folder;  // for what spills; empty: the temporary folder

  // Told before a model's records, of all chains together, grow to that number. Any thread may
  // call, but only during the fit.
  std::function<void(const Candidate&, Index records)> before_growth;
};

// Spilled values live in a mapped file that has no name, so nothing is left when the process dies.
class DrawChunk {
 public:
  // Those that spill share one file and one map, since a process may have only about 65,000 maps.
  static std::vector<std::shared_ptr<DrawChunk>> make(Index count, Index values,
                                                      const DrawBudget& budget);

  DrawChunk(std::shared_ptr<double> values, Index spilled_bytes)
      : values_(std::move(values)), spilled_bytes_(spilled_bytes) {}

  // Each thread keeps only the spilled chunk that it used last in memory. Older pointers stay
  // valid.
  static double* use(const std::shared_ptr<DrawChunk>& chunk) {
    if (chunk->spilled()) keep_only(chunk);
    return chunk->values_.get();
  }

  bool spilled() const { return spilled_bytes_ > 0; }

 private:
  static void keep_only(const std::shared_ptr<DrawChunk>& chunk);

  std::shared_ptr<double> values_;
  Index spilled_bytes_;
};

}  // namespace bayesjd::internal
