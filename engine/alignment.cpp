#include "bayesjd/engine/alignment.hpp"

#include <algorithm>
#include <numeric>

#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/diagnostics/assignment.hpp"

namespace bayesjd::internal {

Aligner::Aligner(const Schema& schema, const Matrix& reference)
    : schema_(schema),
      reference_(schema.algebra().real_form(reference)),
      source_(reference.cols()),
      agreement_(reference_.cols()),
      moved_(reference.cols()) {
  std::iota(source_.begin(), source_.end(), 0);
}

void Aligner::align(double* record) {
  schema_.has_filters() ? match_by_probes(record) : match_by_cosines(record);
  const Index components = moved_.size();
  const bool in_order = std::is_sorted(source_.begin(), source_.end());
  for (const Field& field : schema_.stored()) {
    const bool flips = field.symmetry != Symmetry::none && !field.is_complex();
    if (field.component_step == 0 || (in_order && !flips)) continue;
    // The components lie along either the rows or the columns. Each such line is moved in turn.
    const Index step = field.component_step;
    double* line = record + field.first;
    for (Index left = field.size(); left > 0;
         left -= components, line += step == 1 ? components : 1) {
      for (Index m = 0; m < components; ++m) moved_[m] = line[step * source_[m]];
      if (flips) moved_ = (agreement_.array() < 0).select(-moved_, moved_);
      for (Index m = 0; m < components; ++m) line[step * m] = moved_[m];
    }
  }
  for (const Field& field : schema_.stored()) {
    if (field.is_complex() && components > 0) turn_phases(field, record);
  }
}

void Aligner::turn_phases(const Field& field, double* record) const {
  const Index components = moved_.size();
  const Index size = field.size() / (2 * components);
  const Index step = field.component_step == 1 ? components : 1;
  for (Index m = 0; m < components; ++m) {
    const Phase turn = phase_of({agreement_[m], -agreement_[components + m]});
    double* real = record + field.first + m * field.component_step;
    for (Index n = 0; n < size; ++n, real += step) {
      const double imaginary = real[size * step];
      real[size * step] = turn.real() * imaginary + turn.imag() * *real;
      *real = turn.real() * *real - turn.imag() * imaginary;
    }
  }
}

// Tries the previous draw's match first. Among orthonormal columns only one can have a cosine above
// 1 / sqrt(2) with a given vector, so a match whose cosines are all that large is optimal.
void Aligner::match_by_cosines(const double* record) {
  const auto draw = schema_.basis().in(record);
  const Index components = moved_.size();
  const auto measure = [&] {
    moved_.setZero();
    for (Index first = 0; first < agreement_.size(); first += components) {
      for (Index m = 0; m < components; ++m)
        agreement_[first + m] = reference_.col(first + m).dot(draw.col(source_[m]));
      moved_ += agreement_.segment(first, components).cwiseAbs2();
    }
  };
  measure();
  if ((moved_.array() > 0.5).all()) return;
  source_ = best_assignment(schema_.algebra().moduli(inner_products(reference_, draw)));
  measure();
}

// Matches each of the draw's probes to the reference column for which its gain is largest.
void Aligner::match_by_probes(const double* record) {
  const Matrix gain = product(schema_.probes_in(record), reference_).transpose();
  const std::vector<Index> places = scale_free_match(schema_.algebra().moduli(gain));
  for (Index m = 0; m < gain.cols(); ++m) {
    source_[places[m]] = m;
    for (Index row = places[m]; row < gain.rows(); row += gain.cols())
      agreement_[row] = gain(row, m);
  }
}

}  // namespace bayesjd::internal
