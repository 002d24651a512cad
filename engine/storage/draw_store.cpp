#include "bayesjd/engine/storage/draw_store.hpp"

#include <algorithm>
#include <bit>

#include "bayesjd/core/platform/activity.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {

DrawStore::DrawStore(Candidate candidate, Index chains, DrawBudget budget)
    : candidate_(std::move(candidate)), budget_(std::move(budget)), chunks_(chains) {
  const Index values =
      std::clamp<Index>((Index{1} << 21) / chains, 1 << 13, 1 << 19);  // 64 KiB to 4 MiB
  chunk_bits_ =
      static_cast<int>(std::bit_width(static_cast<std::size_t>(values / schema().length() / 2)));
}

void DrawStore::resize(Index draws) {
  if (budget_.before_growth && draws > draws_) budget_.before_growth(candidate_, draws * chains());
  const Index chunk_draws = Index{1} << chunk_bits_;
  const Index length = (draws + chunk_draws - 1) / chunk_draws;
  const Index added = std::max<Index>(length - std::ssize(chunks_.front()), 0);
  const auto fresh = DrawChunk::make(added * chains(), chunk_draws * schema().length(), budget_);
  for (Index chain = 0; chain < chains(); ++chain) {
    chunks_[chain].resize(length - added);
    std::copy_n(fresh.begin() + chain * added, added, std::back_inserter(chunks_[chain]));
  }
  draws_ = draws;
}

Matrix DrawStore::gather(Index first, Index end, Index first_draw) const {
  Matrix pieces(end - first, (draws_ - first_draw) * chains());
  double* next = pieces.data();
  for (Index chain = 0; chain < chains(); ++chain) {
    poll_interrupt();
    for (Index draw = first_draw; draw < draws_; ++draw) {
      const double* values = record(chain, draw) + first;
      // Records are too far apart for the processor to prefetch the next one by itself.
      constexpr Index ahead = 8;
      if (draw + ahead < draws_ && draw >> chunk_bits_ == (draw + ahead) >> chunk_bits_) {
        for (Index n = 0; n < std::min<Index>(end - first + 7, 24); n += 8)
          __builtin_prefetch(values + ahead * schema().length() + std::min(n, end - first - 1));
      }
      next = std::copy_n(values, end - first, next);
    }
  }
  return pieces;
}

Matrix DrawStore::as_series(const Matrix& pieces, Index row) const {
  Matrix values(pieces.cols() / chains(), chains());
  Eigen::Map<Vector>(values.data(), values.size()) = pieces.row(row);
  return values;
}

Matrix DrawStore::series(Index position, Index first_draw) const {
  return as_series(gather(position, position + 1, first_draw), 0);
}

void DrawStore::for_each_series(Index first, Index end,
                                const std::function<void(Index, Matrix&)>& visit) const {
  const auto spilled = [](const auto& chain) {
    return std::any_of(chain.begin(), chain.end(),
                       [](const auto& chunk) { return chunk->spilled(); });
  };
  // Adjacent positions share cache lines and disk pages, so they are read together, up to 32 MiB.
  const bool on_disk = std::any_of(chunks_.begin(), chunks_.end(), spilled);
  const Index wanted =
      on_disk ? std::clamp<Index>((end - first) / (4 * arena_threads()), 1000, 4008) : 16;
  const Index group =
      std::clamp<Index>((Index{1} << 22) / std::max<Index>(draws_ * chains(), 1), 1, wanted);
  parallel_each((end - first + group - 1) / group, [&](Index n) {
    const ActivityTimer timer(Activity::diagnostics);
    const Index start = first + n * group;
    const Matrix pieces = gather(start, std::min(start + group, end), 0);
    Matrix values;
    for (Index row = 0; row < pieces.rows(); ++row) {
      poll_interrupt();
      values = as_series(pieces, row);
      visit(start + row, values);
    }
  });
}

}  // namespace bayesjd::internal
