// Trials that share samples.
#include "bayesjd/data/signals/overlap.hpp"

#include "analysis_support.hpp"
#include "bayesjd/analyses/common/analysis.hpp"
#include "bayesjd/app/settings/config_json.hpp"

namespace bayesjd::test {
namespace {

constexpr Index window_samples = 64;

// csp of four channels of noise, cut at those samples. `gain` scales the first in the second class.
Findings sliding_csp(const std::vector<Index>& starts, Index trials_a_class, Index draws,
                     double gain, bool as_epochs, Rng& rng) {
  Config config =
      parse_config(parse_json(text(R"({"analysis": "csp", "stop": {"draws": )", draws, "}}")), "");
  const auto second_class = [&](std::size_t n) {
    return static_cast<Index>(n) / trials_a_class % 2 == 1;
  };
  RowMatrix samples =
      RowMatrix::NullaryExpr(starts.back() + window_samples, 4, [&] { return rng.normal(); });
  for (Index row = 0; row < samples.rows(); ++row) {
    if (second_class(std::upper_bound(starts.begin(), starts.end(), row) - starts.begin() - 1))
      samples(row, 0) *= gain;
  }
  NumericArray array;
  DataConfig& data = config.data;
  for (std::size_t n = 0; n < starts.size(); ++n) {
    const std::string label = second_class(n) ? "b" : "a";
    if (as_epochs) {
      const Matrix epoch =
          samples.middleRows(starts[n], window_samples).array() + static_cast<double>(n);
      array.values.insert(array.values.end(), epoch.data(), epoch.data() + epoch.size());
      data.given_labels.push_back(label);
    } else {
      data.described.events.push_back({static_cast<double>(starts[n]) / window_samples, 1, label});
    }
  }
  array.shape = {std::ssize(starts), 4, window_samples};
  if (!as_epochs) {
    array = {{samples.rows(), 4}, {samples.data(), samples.data() + samples.size()}};
    data.described.rate = window_samples;
  }
  data.paths = {"data"};
  data.array = std::make_shared<NumericArray>(std::move(array));
  return fit_dataset(config, load_dataset(config), {}, {});
}

// Twenty blocks of two windows each, with 17 trials in every block.
std::vector<Index> block_starts() {
  std::vector<Index> starts;
  for (Index n = 0; n < Index{20} * 17; ++n)
    starts.push_back(n / 17 * 2 * window_samples + n % 17 * 4);
  return starts;
}

}  // namespace

// Independent trials of noise have a component that holds in about 4% of data sets. Taken for
// independent, overlapping ones have that in about 40%.
TEST_CASE("on pure noise, overlapping trials give no component that holds") {
  std::vector<Index> sliding;
  for (Index n = 0; n < 640; ++n) sliding.push_back(8 * n);
  Rng rng({});
  constexpr int data_sets = 100;
  const double most = 0.04 + max_standard_errors * std::sqrt(0.04 * 0.96 / data_sets);
  for (const bool as_epochs : {false, true}) {
    int in_blocks = 0;
    int in_one_chain = 0;
    for (int n = 0; n < data_sets; ++n) {
      const auto holds = [&](const std::vector<Index>& starts, Index trials) {
        return sliding_csp(starts, trials, 0, 1, as_epochs, rng)
                   .mapped.held_out.value()
                   .components.value() > 0;
      };
      in_blocks += holds(block_starts(), 17) ? 1 : 0;
      in_one_chain += holds(sliding, 40) ? 1 : 0;
    }
    CHECK(in_blocks <= most * data_sets);
    CHECK(in_one_chain <= most * data_sets);
  }
}

TEST_CASE("with overlapping trials a real effect holds, and its robust intervals cover") {
  Rng rng({});
  Average covered;
  for (int n = 0; n < 100; ++n) {
    const Findings findings = sliding_csp(block_starts(), 17, 8, 2, n % 2 == 0, rng);
    CHECK(findings.mapped.held_out.value().components >= 1);
    CHECK_CONTAINS(Json(findings.result.warnings).dump(), "count as 20 independent runs");
    const Estimate& variances = findings.result.eigenvalues;  // 1 and 4, over their mean
    covered.add(variances.robust_lower(0, 0) < 0.4 && variances.robust_upper(0, 0) > 0.4 ? 1 : 0);
  }
  CHECK(covered.mean() > 0.9 - max_standard_errors * std::sqrt(0.9 * 0.1 / 100));
}

TEST_CASE("epochs are placed by their values, in any order and after a baseline") {
  Rng rng({});
  const Vector whole = Vector::NullaryExpr(1000, [&] { return rng.normal(); });
  std::vector<Vector> traces;
  for (const Index first : {160, 500, 0, 80, 600, 160}) {
    const Vector part = whole.segment(first, 100);
    traces.emplace_back((part.array() - part.mean()).cast<float>().cast<double>());
  }
  traces.insert(traces.end(), 2, Vector::Zero(100));
  const std::vector<Index> firsts = place_traces(traces);
  CHECK(firsts[0] - firsts[2] == 160);
  CHECK(firsts[3] - firsts[2] == 80);
  CHECK(firsts[5] == firsts[0]);
  for (const std::size_t alone : {1, 4, 6, 7}) {
    for (std::size_t other = 0; other < firsts.size(); ++other)
      CHECK((other == alone || std::abs(firsts[alone] - firsts[other]) >= 100));
  }
}

}  // namespace bayesjd::test
