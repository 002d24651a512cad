// The smallest whole model: it has only what a model must have. Its draws are noise around a peak
// that a script chooses, so a test can send the engine down any of its paths.
#pragma once

#include <functional>

#include "bayesjd/samplers/model_kind.hpp"

namespace bayesjd::test {

using namespace internal;

// What a draw consists of. "depth" is this model's own, and nothing else in bayesjd knows of it.
inline std::vector<Quantity> scripted_quantities() {
  return {basis_quantity(Symmetry::sign), eigenvalue_quantity(), {"depth", {"matrix"}}};
}

struct Peak {
  double log_likelihood = 0;
  double log_prior = 0;
};

struct Script {
  Index components = 2;
  std::vector<Peak> peaks = {{}};  // They differ in the direction of the last component.
  double penalty = 0;              // what BIC adds to -2 times the log-likelihood
  double memory = 0;               // the correlation between one draw's noise and the next's

  // The peak at which a chain stands after that many sweeps.
  std::function<Index(Index chain, Index sweeps)> route = [](Index, Index) { return 0; };

  Candidate candidate(Index size = 8, Index count = 3) const {
    const Schema::Lengths lengths = {{"row", size}, {"matrix", count}, {"component", components}};
    return counted_candidate({scripted_quantities(), lengths}, 0);
  }
};

class ScriptedModel : public Model {
 public:
  static constexpr double noise_sd = 0.01;

  ScriptedModel(Script script, Candidate description)
      : Model(std::move(description)), script_(std::move(script)) {}

  std::unique_ptr<ChainKernel> kernel() const override { return std::make_unique<Walker>(*this); }

  Mode climb(const Arrays& state) const override {
    const Matrix& place = state.at("place");
    const Index n = script_.route(static_cast<Index>(place(0)), static_cast<Index>(place(1)));
    const Peak& peak = script_.peaks.at(n);
    return {{{"place", place}, {"turn", Matrix::Constant(1, 1, n == 0 ? 0 : 0.5)}},
            peak.log_likelihood,
            peak.log_likelihood + peak.log_prior};
  }

  Vector record_of(const Mode& mode) const override {
    Vector record = Vector::Ones(schema().length());
    record[Schema::log_likelihood] = mode.log_likelihood;
    auto basis = schema().basis().in(record.data());
    const double turn = mode.state.at("turn")(0);
    basis.setIdentity();
    basis.rightCols(1).middleRows(basis.cols() - 1, 2) << std::cos(turn), std::sin(turn);
    return record;
  }

  double bic(double log_likelihood) const override { return script_.penalty - 2 * log_likelihood; }

 private:
  class Walker final : public ChainKernel {
   public:
    explicit Walker(const ScriptedModel& model) : model_(model) {}

    void load(const Arrays& state) override { state_ = state; }
    Arrays save() const override { return state_; }

    void sweep(Rng& rng, double* record) override {
      const Index length = model_.schema().length();
      const double memory = model_.script_.memory;
      const Matrix fresh = noise_sd * normal_matrix(length, 1, rng);
      Matrix& noise = state_.try_emplace("noise", fresh).first->second;
      if (noise != fresh) noise = memory * noise + std::sqrt(1 - memory * memory) * fresh;
      ++state_.at("place")(1);
      if (record)
        Eigen::Map<Vector>(record, length) = model_.record_of(model_.climb(state_)) + noise;
    }

   private:
    const ScriptedModel& model_;
    Arrays state_;
  };

  Script script_;
};

class ScriptedModels : public FitModels {
 public:
  // A real model draws a random start here. This one looks up which chain's stream it was given,
  // which works for the default seed.
  Arrays common_start(Rng& rng) const override {
    const std::uint64_t bits = rng.bits();
    Index chain = 0;
    while (chain < 1024 && Rng({1, 0, chain, 0, Purpose::start}).bits() != bits) ++chain;
    return {{"place", Eigen::Vector2d(static_cast<double>(chain), 0)}};
  }
};

// Once this is in the registry, `--basis scripted` works. M = 2 fits best.
inline const ModelKind& scripted_kind() {
  const auto make = [](const Matrices& matrices, const Options& options,
                       const Reporting& /*reporting*/) -> std::unique_ptr<FitModels> {
    auto models = std::make_unique<ScriptedModels>();
    for (const Index m : candidate_components(options.model, 1, matrices[0].rows() - 1)) {
      const Script script{.components = m, .peaks = {{m == 2 ? 100.0 : 0.0}}};
      models->candidates.push_back(std::make_unique<ScriptedModel>(
          script, script.candidate(matrices[0].rows(), std::ssize(matrices))));
    }
    return models;
  };
  static const ModelKind kind{"scripted", scripted_quantities(), make};
  return kind;
}

}  // namespace bayesjd::test
