// Storage for draws: in memory up to a budget that the whole process shares, and on disk beyond it.
#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "bayesjd/engine/candidate.hpp"

namespace bayesjd::internal {

struct DrawBudget {
  Index bytes = Index{256} << 20;
  std::string folder;  // for draws beyond the budget; empty: the temporary folder

  // This is called before a model's store grows to `records` draws over all chains. Any thread may
  // call it, but only during the fit.
  std::function<void(const Candidate&, Index records)> before_growth;
};

// Values beyond the budget go to an unlinked, memory-mapped file, which vanishes with the process.
class DrawChunk {
 public:
  // The chunks that go to disk share one mapping, since a process may have only about 65,000.
  static std::vector<std::shared_ptr<DrawChunk>> make(Index count, Index values,
                                                      const DrawBudget& budget);

  DrawChunk(std::shared_ptr<double> values, Index spilled_bytes)
      : values_(std::move(values)), spilled_bytes_(spilled_bytes) {}

  // Of the chunks on disk, each thread keeps only its latest in memory. Old pointers stay valid.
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
