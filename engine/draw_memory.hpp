// Room for draws: in memory within a budget that the whole process shares, and on disk beyond it.
#pragma once

#include <memory>
#include <string>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

struct DrawBudget {
  Index bytes = Index{256} << 20;
  std::string folder;  // for what spills; empty: the temporary folder
};

// Spilled values live in a mapped file that has no name, so nothing is left when the process dies.
class DrawChunk {
 public:
  DrawChunk(Index values, const DrawBudget& budget);
  DrawChunk(const DrawChunk&) = delete;
  DrawChunk& operator=(const DrawChunk&) = delete;
  ~DrawChunk();

  // Each thread keeps only the spilled chunk that it used last in memory. Older pointers stay
  // valid.
  static double* use(const std::shared_ptr<DrawChunk>& chunk) {
    if (chunk->spilled_) keep_only(chunk);
    return chunk->values_;
  }

  bool spilled() const { return spilled_; }

 private:
  static void keep_only(const std::shared_ptr<DrawChunk>& chunk);

  Index bytes_;
  bool spilled_;
  double* values_;
};

}  // namespace bayesjd::internal
