#include "bayesjd/analyses/fit/support.hpp"

#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/engine/model_evidence.hpp"
#include "bayesjd/engine/parallel.hpp"

namespace bayesjd::internal {
namespace {

// The units are weighted as in a resample, but no model is fitted again. Its log-likelihood is that
// of the weighted data at the old mode (Kishino, Miyata and Hasegawa 1990), to first order.
constexpr Index resample_count = 400;
constexpr std::size_t most_entrants = 16;

struct Entrant {
  Index place;
  double score;  // on the scale of BIC
  std::vector<MatrixTerm> terms{};
};

// Returns the best candidates that have a mode, with the winner first.
std::vector<Entrant> entrants_among(const FitModels& models, const Selected& selected) {
  std::vector<Entrant> entrants;
  for (Index n = 0; n < std::ssize(selected.models); ++n) {
    const double score = score_of(selected.models[n]);
    if (std::isfinite(score) && !selected.modes[n].state.empty() &&
        !models.candidates[n]->candidate.repeats_next)
      entrants.push_back({n, score});
  }
  std::ranges::stable_sort(entrants, {}, [&](const Entrant& entrant) {
    return std::pair(models.candidates[entrant.place].get() != selected.winner, entrant.score);
  });
  entrants.resize(std::min(entrants.size(), most_entrants));
  return entrants;
}

// `changes` holds what the weights do to each matrix, and is empty if they leave it as it is.
double gain_of(const Entrant& entrant, const Array& weights, const Matrices& changes) {
  double gain = 0;
  for (Index k = 0; k < weights.size(); ++k) {
    const MatrixTerm& term = entrant.terms[k];
    gain += (weights[k] - 1) * term.log_likelihood;
    if (!changes.empty()) gain += weights[k] * term.slope.cwiseProduct(changes[k]).sum();
  }
  return gain;
}

// Returns the place of the winner of each resample.
std::vector<Index> winners(const std::vector<Entrant>& entrants, const Matrices& matrices,
                           const Units& units, Pooled pooled, std::uint64_t seed) {
  const std::vector<UnitSum> sums = units.sums ? units.sums() : std::vector<UnitSum>();
  std::vector<Index> places(resample_count);
  parallel_each(resample_count, [&](Index n) {
    poll_interrupt();
    Rng rng({.seed = seed, .sweep = n, .purpose = Purpose::support});
    Reweighted data = reweighted(sums, units.shares, pooled, draw_weights(units, rng));
    for (std::size_t k = 0; k < data.matrices.size(); ++k) data.matrices[k] -= matrices[k];
    double least = HUGE_VAL;
    for (const Entrant& entrant : entrants) {
      const double score = entrant.score - 2 * gain_of(entrant, data.weights, data.matrices);
      if (score < least) std::tie(least, places[n]) = std::pair(score, entrant.place);
    }
  });
  return places;
}

}  // namespace

void add_support(const FitModels& models, const Matrices& matrices,
                 const Presentation& presentation, std::uint64_t seed, Selected& selected) {
  const Units& units = presentation.units;
  if (!units.are_enough()) return;
  std::vector<Entrant> entrants = entrants_among(models, selected);
  if (entrants.empty()) return;
  std::vector<Index> places = {entrants.front().place};
  if (entrants.size() > 1) {
    parallel_each(std::ssize(entrants), [&](Index n) {
      const Index place = entrants[n].place;
      entrants[n].terms = models.terms(*models.candidates[place], selected.modes[place]);
      for (MatrixTerm& term : entrants[n].terms) {
        if (!units.sums) term.slope.resize(0, 0);
      }
    });
    if (entrants.front().terms.empty()) return;
    const bool whitens = presentation.whitening_for(selected.winner->schema()) != nullptr;
    places = winners(entrants, matrices, units, whitens ? units.pooled : Pooled::none, seed);
  }
  for (Index n = 0; n < std::ssize(selected.models); ++n) {
    selected.models[n].support =
        static_cast<double>(std::ranges::count(places, n)) / static_cast<double>(places.size());
  }
}

}  // namespace bayesjd::internal
