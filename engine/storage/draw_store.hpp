// Stores one model's draws as records of doubles, and extracts one value's series across draws.
#pragma once

#include <atomic>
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

  using Visit = std::function<void(Index position, Matrix& series)>;

  // Visits the positions [first, end), in parallel. Once `*done` is set, the rest may be left out.
  void for_each_series(Index first, Index end, const Visit& visit,
                       const std::atomic<bool>* done = nullptr) const;

  // Does the same for a few positions, which are read in one pass.
  void for_each_series(const std::vector<Index>& positions, const Visit& visit) const;

 private:
  // Returns a matrix with a column for each record, which copy(record, column) fills.
  template <typename Copy>
  Matrix by_record(Index rows, Index first_draw, const Copy& copy) const;
  Matrix gather(Index first, Index end, Index first_draw) const;
  Matrix as_series(const Matrix& pieces, Index row) const;
  void visit_rows(const Matrix& pieces, const Visit& visit) const;

  Candidate candidate_;
  DrawBudget budget_;
  int chunk_bits_;  // a chunk holds 2 to this power draws
  std::vector<std::vector<std::shared_ptr<DrawChunk>>> chunks_;
  Index draws_ = 0;
  Vector mode_;
};

}  // namespace bayesjd::internal
