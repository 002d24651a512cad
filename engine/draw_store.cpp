#include "bayesjd/engine/draw_store.hpp"

#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {

RecordLayout::RecordLayout(Index size, Index count, Index components, bool has_noise)
    : log_likelihood{0, 1, 1},
      strength{log_likelihood.end(), 1, components},
      noise{strength.end(), 1, has_noise ? 2 : 0},
      basis{noise.end(), size, components},
      eigenvalues{basis.end(), count, components},
      noise_variance{eigenvalues.end(), has_noise ? count : 0, 1} {}

void DrawStore::resize(Index draws) {
  draws_ = draws;
  for (auto& chain : chunks_) {
    chain.resize((draws + chunk_draws - 1) / chunk_draws);
    for (auto& chunk : chain) {
      if (!chunk) chunk = std::make_unique_for_overwrite<double[]>(chunk_draws * layout_.length());
    }
  }
}

std::vector<Matrix> DrawStore::gather(Index first, Index end) const {
  std::vector<Matrix> gathered(end - first);
  for (Matrix& values : gathered) values.resize(draws_, chains());
  for (Index chain = 0; chain < chains(); ++chain) {
    for (Index draw = 0; draw < draws_; ++draw) {
      const double* values = record(chain, draw) + first;
      for (Index n = 0; n < end - first; ++n) gathered[n](draw, chain) = values[n];
    }
  }
  return gathered;
}

Matrix DrawStore::series(Index position) const {
  return std::move(gather(position, position + 1).front());
}

void DrawStore::for_each_series(Index first, Index end,
                                const std::function<void(Index, Matrix&)>& visit) const {
  constexpr Index group = 16;  // neighbours share cache lines
  parallel_each((end - first + group - 1) / group, [&](Index n) {
    Index position = first + n * group;
    for (Matrix& values : gather(position, std::min(position + group, end)))
      visit(position++, values);
  });
}

}  // namespace bayesjd::internal
