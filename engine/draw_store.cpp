#include "bayesjd/engine/draw_store.hpp"

#include <algorithm>
#include <bit>

#include "bayesjd/core/activity.hpp"
#include "bayesjd/core/interrupt.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {

DrawStore::DrawStore(const RecordLayout& layout, Index chains, DrawBudget budget)
    : layout_(layout), budget_(std::move(budget)), chunks_(chains) {
  const Index values =
      std::clamp<Index>((Index{1} << 21) / chains, 1 << 13, 1 << 19);  // 64 KiB to 4 MiB
  chunk_bits_ =
      static_cast<int>(std::bit_width(static_cast<std::size_t>(values / layout.length() / 2)));
}

void DrawStore::resize(Index draws) {
  const Index chunk_draws = Index{1} << chunk_bits_;
  const Index length = (draws + chunk_draws - 1) / chunk_draws;
  const Index added = std::max<Index>(length - std::ssize(chunks_.front()), 0);
  const auto fresh = DrawChunk::make(added * chains(), chunk_draws * layout_.length(), budget_);
  for (Index chain = 0; chain < chains(); ++chain) {
    chunks_[chain].resize(length - added);
    std::copy_n(fresh.begin() + chain * added, added, std::back_inserter(chunks_[chain]));
  }
  draws_ = draws;
}

std::vector<Matrix> DrawStore::gather(Index first, Index end, Index first_draw) const {
  std::vector<Matrix> gathered(end - first);
  for (Matrix& values : gathered) values.resize(draws_ - first_draw, chains());
  for (Index chain = 0; chain < chains(); ++chain) {
    poll_interrupt();
    for (Index draw = first_draw; draw < draws_; ++draw) {
      const double* values = record(chain, draw) + first;
      // Records lie too far apart for the processor to guess the next.
      constexpr Index ahead = 8;
      if (draw + ahead < draws_ && draw >> chunk_bits_ == (draw + ahead) >> chunk_bits_) {
        for (Index n = 0; n < std::min<Index>(end - first + 7, 24); n += 8)
          __builtin_prefetch(values + ahead * layout_.length() + std::min(n, end - first - 1));
      }
      for (Index n = 0; n < end - first; ++n) gathered[n](draw - first_draw, chain) = values[n];
    }
  }
  return gathered;
}

Matrix DrawStore::series(Index position, Index first_draw) const {
  return std::move(gather(position, position + 1, first_draw).front());
}

void DrawStore::for_each_series(Index first, Index end,
                                const std::function<void(Index, Matrix&)>& visit) const {
  // Neighbours share cache lines, and on disk whole pages. At most 32 MiB are gathered at a time.
  const auto spilled = [](const auto& chain) {
    return std::any_of(chain.begin(), chain.end(),
                       [](const auto& chunk) { return chunk->spilled(); });
  };
  const Index wanted = std::any_of(chunks_.begin(), chunks_.end(), spilled) ? 1024 : 16;
  const Index group =
      std::clamp<Index>((Index{1} << 22) / std::max<Index>(draws_ * chains(), 1), 1, wanted);
  parallel_each((end - first + group - 1) / group, [&](Index n) {
    const ActivityTimer timer(Activity::diagnostics);
    Index position = first + n * group;
    for (Matrix& values : gather(position, std::min(position + group, end), 0)) {
      poll_interrupt();
      visit(position++, values);
    }
  });
}

}  // namespace bayesjd::internal
