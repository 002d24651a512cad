// One model's draws, each a record of doubles, and their series across draws.
#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

// A row-major matrix inside a record.
struct Field {
  Index first;
  Index rows;
  Index columns;

  Index size() const { return rows * columns; }
  Index end() const { return first + size(); }
  Eigen::Map<const RowMatrix> in(const double* record) const {
    return {record + first, rows, columns};
  }
  Eigen::Map<RowMatrix> in(double* record) const { return {record + first, rows, columns}; }
};

// The quantities that the stop rule watches come first.
struct RecordLayout {
  RecordLayout(Index size, Index count, Index components, bool has_noise = true);

  Index monitored() const { return basis.end(); }
  Index length() const { return noise_variance.end(); }

  Field log_likelihood;
  Field strength;  // each component's root mean square eigenvalue
  Field noise;     // the arithmetic and the harmonic mean of the noise variances
  Field basis;
  Field eigenvalues;
  Field noise_variance;
};

// Records never move, and different chains may be written at the same time.
class DrawStore {
 public:
  DrawStore(const RecordLayout& layout, Index chains) : layout_(layout), chunks_(chains) {}

  const RecordLayout& layout() const { return layout_; }
  Index chains() const { return std::ssize(chunks_); }
  Index draws() const { return draws_; }

  // Keeps the first `draws` records of each chain. New ones are uninitialised.
  void resize(Index draws);

  double* record(Index chain, Index draw) {
    return chunks_[chain][draw / chunk_draws].get() + draw % chunk_draws * layout_.length();
  }
  const double* record(Index chain, Index draw) const {
    return const_cast<DrawStore*>(this)->record(chain, draw);
  }

  // One position of the record, as draws x chains.
  Matrix series(Index position) const;

  // Calls visit(position, series) for the positions [first, end), in parallel.
  void for_each_series(Index first, Index end,
                       const std::function<void(Index, Matrix&)>& visit) const;

 private:
  static constexpr Index chunk_draws = 16;

  std::vector<Matrix> gather(Index first, Index end) const;

  RecordLayout layout_;
  std::vector<std::vector<std::unique_ptr<double[]>>> chunks_;
  Index draws_ = 0;
};

}  // namespace bayesjd::internal
