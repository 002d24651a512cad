#include "bayesjd/engine/storage/draw_store.hpp"

#include <algorithm>
#include <bit>
#include <span>

#include "bayesjd/core/platform/activity.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {
namespace {

// The series that are copied out together take at most 32 MiB, unless a single one is longer.
Index positions_at_once(const DrawStore& store, Index wanted) {
  const Index records = std::max<Index>(store.draws() * store.chains(), 1);
  return std::max<Index>(std::min((Index{1} << 22) / records, wanted), 1);
}

}  // namespace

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

// A task reads whole chunks, since a chunk on disk is mapped anew by each thread that turns to it.
template <typename Copy>
Matrix DrawStore::by_record(Index rows, Index first_draw, const Copy& copy) const {
  const Index length = draws_ - first_draw;
  const Index chunks = std::ssize(chunks_.front());
  Matrix pieces(rows, length * chains());
  const double cost = pass_cost((rows + 8) * std::min(length, Index{1} << chunk_bits_));
  parallel_items(chains() * chunks, cost, [&](Index n) {
    poll_interrupt();
    const Index chain = n / chunks;
    const Index end = std::min((n % chunks + 1) << chunk_bits_, draws_);
    for (Index draw = std::max((n % chunks) << chunk_bits_, first_draw); draw < end; ++draw)
      copy(record(chain, draw), end - draw, &pieces(0, chain * length + draw - first_draw));
  });
  return pieces;
}

Matrix DrawStore::gather(Index first, Index end, Index first_draw) const {
  return by_record(end - first, first_draw, [&](const double* values, Index left, double* column) {
    // Records are too far apart for the processor to prefetch the next one by itself.
    constexpr Index ahead = 8;
    for (Index n = 0; ahead < left && n < std::min<Index>(end - first + 7, 24); n += 8)
      __builtin_prefetch(values + ahead * schema().length() + std::min(first + n, end - 1));
    std::copy(values + first, values + end, column);
  });
}

Matrix DrawStore::as_series(const Matrix& pieces, Index row) const {
  Matrix values(pieces.cols() / chains(), chains());
  Eigen::Map<Vector>(values.data(), values.size()) = pieces.row(row);
  return values;
}

Matrix DrawStore::series(Index position, Index first_draw) const {
  return as_series(gather(position, position + 1, first_draw), 0);
}

void DrawStore::visit_rows(const Matrix& pieces, const Visit& visit) const {
  parallel_ranges(0, pieces.rows(), pass_cost(pieces.cols()), [&](Index first, Index end) {
    Matrix values;
    for (Index row = first; row < end; ++row) {
      poll_interrupt();
      values = as_series(pieces, row);
      visit(row, values);
    }
  });
}

void DrawStore::for_each_series(const std::vector<Index>& positions, const Visit& visit) const {
  const Index count = std::ssize(positions);
  const Index group = positions_at_once(*this, count);
  for (Index first = 0; first < count; first += group) {
    const std::span some = std::span(positions).subspan(first, std::min(group, count - first));
    const auto copy = [&](const double* values, Index /*left*/, double* column) {
      for (const Index position : some) *column++ = values[position];
    };
    visit_rows(by_record(std::ssize(some), 0, copy),
               [&](Index row, Matrix& series) { visit(some[row], series); });
  }
}

void DrawStore::for_each_series(Index first, Index end, const Visit& visit,
                                const std::atomic<bool>* done) const {
  const auto spilled = [](const auto& chain) {
    return std::any_of(chain.begin(), chain.end(),
                       [](const auto& chunk) { return chunk->spilled(); });
  };
  // Adjacent positions share cache lines and disk pages, so they are read together. Groups from
  // disk are large, so the threads share one at a time.
  const bool on_disk = std::any_of(chunks_.begin(), chunks_.end(), spilled);
  const Index group = positions_at_once(*this, on_disk ? 4008 : 16);
  const Index groups = (end - first + group - 1) / group;
  const auto visit_group = [&](Index n) {
    if (done && *done) return;
    const ActivityTimer timer(Activity::diagnostics);
    const Index start = first + n * group;
    visit_rows(gather(start, std::min(start + group, end), 0),
               [&](Index row, Matrix& series) { visit(start + row, series); });
  };
  if (!on_disk) return parallel_each(groups, visit_group);
  for (Index n = 0; n < groups; ++n) visit_group(n);
}

}  // namespace bayesjd::internal
