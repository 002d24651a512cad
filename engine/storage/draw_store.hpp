// Stores one model's draws as records of doubles, and extracts one value's series across draws.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "bayesjd/engine/candidate.hpp"
#include "bayesjd/engine/storage/draw_memory.hpp"

namespace bayesjd::internal {

// Records never move, and different chains may be written at the same time. A copy shares the
// records that exist, and keeps its own number of draws.
class DrawStore {
 public:
  DrawStore(Candidate candidate, Index chains, DrawBudget budget);

  const Candidate& candidate() const { return candidate_; }
  const Schema& schema() const { return candidate_.schema; }
  const DrawBudget& budget() const { return budget_; }
  Index chains() const { return std::ssize(chunks_); }
  Index draws() const { return draws_; }

  // Keeps the first `draws` records of each chain. New ones are uninitialised.
  void resize(Index draws);

  double* record(Index chain, Index draw) {
    return DrawChunk::use(chunks_[chain][draw >> chunk_bits_]) +
           (draw & ((Index{1} << chunk_bits_) - 1)) * schema().length();
  }
  const double* record(Index chain, Index draw) const {
    return const_cast<DrawStore*>(this)->record(chain, draw);
  }

  // The record of the mode that the draws are aligned to. Only the selected model has one.
  const double* mode() const { return mode_.data(); }
  void set_mode(Vector record) { mode_ = std::move(record); }

  // Returns the values at one position of the record, as draws x chains.
  Matrix series(Index position, Index first_draw = 0) const;

  // Calls visit(position, series) for the positions [first, end), in parallel.
  void for_each_series(Index first, Index end,
                       const std::function<void(Index, Matrix&)>& visit) const;

 private:
  // Copies the positions [first, end) into a matrix with a column for each record.
  Matrix gather(Index first, Index end, Index first_draw) const;
  Matrix as_series(const Matrix& pieces, Index row) const;

  Candidate candidate_;
  DrawBudget budget_;
  int chunk_bits_;  // a chunk holds 2 to this power draws
  std::vector<std::vector<std::shared_ptr<DrawChunk>>> chunks_;
  Index draws_ = 0;
  Vector mode_;
};

}  // namespace bayesjd::internal
