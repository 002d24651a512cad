// Runs the engine on scripted models, with or without their optional parts.
#pragma once

#include <atomic>
#include <numbers>

#include "basics.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/engine/parallel.hpp"
#include "bayesjd/engine/selection.hpp"
#include "scripted_model.hpp"

namespace bayesjd::test {

// The optional parts that a scripted model gets.
struct Parts {
  std::optional<double> shortfall;  // It has sketches, which fall short by this much.
  std::optional<double> log_evidence;
  double misfit = 0;   // Raises the evidence's standard error, and leaves its value.
  bool exact = false;  // Its start shows its mode.
  Index leads = 0;     // It has this many. Lead n starts like chain 100 + n.
  bool known = false;  // Its mode is known before any start.
};

class FullModel final : public ScriptedModel, Sketcher, EvidenceSource {
 public:
  FullModel(const Script& script, const Candidate& description, const Parts& parts)
      : ScriptedModel(script, description), parts_(parts) {}

  Mode polished(const Mode& rough) const override {
    ++polishes;
    return rough;
  }

  std::optional<Mode> exact_mode(const Arrays& start) const override {
    return parts_.exact ? std::optional(climb(start)) : std::nullopt;
  }

  const Mode* known_mode() const override { return parts_.known ? &mode_ : nullptr; }

  std::optional<Arrays> lead(const Mode& /*mode*/, Index rank) const override {
    if (rank >= parts_.leads) return {};
    ++leads;
    return Arrays{{"place", Eigen::Vector2d(static_cast<double>(100 + rank), 0)}};
  }

  const Sketcher* sketcher() const override { return parts_.shortfall ? this : nullptr; }

  Arrays quick_start(const Arrays& common) const override { return common; }

  Mode sketch(const Arrays& state) const override {
    ++sketches;
    Mode mode = climb(state);
    mode.log_likelihood -= parts_.shortfall.value_or(0);
    return mode;
  }

  // Dropping a component seems to cost 1,000 nats, whatever the smaller model could reach.
  Vector nested_log_likelihoods(const Mode& mode, Index first) const override {
    const Index count = schema().components() - first;
    return Array::LinSpaced(count, -1000.0 * static_cast<double>(count), -1000) +
           mode.log_likelihood;
  }

  const EvidenceSource* evidence_source() const override {
    return parts_.log_evidence ? this : nullptr;
  }

  std::unique_ptr<EvidenceTarget> evidence_target(const Mode& /*mode*/) const override {
    return std::make_unique<Target>(schema().field("depth").first, parts_);
  }

  mutable std::atomic<int> polishes = 0;
  mutable std::atomic<int> leads = 0;
  mutable std::atomic<int> sketches = 0;

 private:
  // One standard normal value, pushed away from 0 by `misfit`, under a density whose integral is
  // known. A normal proposal suits it less as the gap grows.
  class Target final : public EvidenceTarget {
   public:
    Target(Index position, const Parts& parts) : position_(position), parts_(parts) {}

    std::vector<Index> blocks() const override { return {1}; }

    Vector point_of(const double* record, Rng& /*rng*/) const override {
      const double z = (record[position_] - 1) / noise_sd;
      return Vector::Constant(1, z + std::copysign(parts_.misfit, z));
    }

    double log_density(const Vector& point) override {
      const double z = std::abs(point[0]) - parts_.misfit;
      if (z < 0) return -1e6;
      return parts_.log_evidence.value_or(0) - (z * z + std::log(2 * std::numbers::pi)) / 2;
    }

   private:
    Index position_;
    Parts parts_;
  };

  Parts parts_;
  Mode mode_ = ScriptedModel::climb({{"place", Eigen::Vector2d(0, 0)}});
};

struct ScriptedRun {
  const FullModel& add(const Script& script, const Parts& parts = {},
                       const std::function<void(Candidate&)>& change = {}) {
    Candidate candidate = script.candidate();
    if (change) change(candidate);
    models.candidates.push_back(std::make_unique<FullModel>(script, candidate, parts));
    return static_cast<const FullModel&>(*models.candidates.back());
  }

  Selected operator()(int threads = 2) const {
    Selected selected;
    const InterruptScope scope(&task.hooks.interrupted);
    with_threads(threads, [&] { selected = select_model(task); });
    return selected;
  }

  ScriptedModels models;
  Hooks hooks;
  Task task{models, 4, 1, {}, {}, Selection::bic, hooks, {}, nullptr};
};

// The report of that script as the only candidate.
inline ModelResult run_alone(const Script& script, const StopOptions& stop = {}) {
  ScriptedRun run;
  run.add(script);
  run.task.stop = stop;
  return run().models[0];
}

// A route on which one chain, or every chain for -1, is at peak 1 from that sweep on.
inline auto leaves_at(Index sweep, Index leaver) {
  return [=](Index chain, Index sweeps) -> Index {
    return (leaver < 0 || chain == leaver) && sweeps >= sweep ? 1 : 0;
  };
}

}  // namespace bayesjd::test
