// Whether the robust intervals of cpca, csp, bss and ica hold, and what their checks find.

#include <numbers>

#include "analysis_support.hpp"
#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/formats/arrays/npy.hpp"
#include "bayesjd/data/signals/band_pass.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/diagnostics/assignment.hpp"
#include "bayesjd/samplers/common/frame.hpp"

namespace bayesjd::test {
namespace {

// `units` are trials, or the pieces of a table or recording.
Findings analysed(const std::string& analysis, const Matrices& units,
                  const std::vector<std::string>& labels, const Options& options) {
  Config config = parse_config({{"analysis", analysis}}, "");
  const std::string basis = analysis == "ica" ? config.options.model.basis : options.model.basis;
  config.options = options;
  config.options.model.basis = basis;
  config.components_given = !options.model.components.empty();
  NumericArray array{{std::ssize(units), units[0].rows(), units[0].cols()}, {}};
  for (const RowMatrix unit : units)
    array.values.insert(array.values.end(), unit.data(), unit.data() + unit.size());
  if (analysis == "cpca" || analysis == "bss" || analysis == "ica")
    array.shape = {std::ssize(units) * units[0].rows(), units[0].cols()};
  config.data = {.paths = {"data"},
                 .array = std::make_shared<NumericArray>(std::move(array)),
                 .given_labels = labels};
  return fit_dataset(config, load_dataset(config), {});
}

// Resamples need only the mode.
const Options briefly{.sampler = {.chains = 2}, .stop = {.draws = 16}};

const Estimate& columns_of(const Findings& findings) {
  return findings.mapped.patterns ? *findings.mapped.patterns : findings.result.B;
}

// Those of `findings` that best match `columns`, in their order and with their signs.
struct Matched {
  Matched(const Findings& findings, const Matrix& columns) {
    const Matrix gain =
        inner_products(columns, findings.mapped.filters ? findings.mapped.filters->mode.transpose()
                                                        : findings.result.B.mode);
    order = best_assignment(gain.cwiseAbs());
    signs = Vector::NullaryExpr(gain.rows(),
                                [&](Index m) { return std::copysign(1.0, gain(m, order[m])); });
  }

  std::vector<Index> order;
  Vector signs;
};

enum class Sources { normal, heavy_tails, varying_power };

// Of variance 1. Heavy tails are Student's t on 5 degrees of freedom. Power varies from call to
// call.
Matrix disturbances(Sources kind, Index rows, Index columns, Rng& rng) {
  Matrix values = normal_matrix(rows, columns, rng);
  for (Index c = 0; c < columns; ++c) {
    if (kind == Sources::varying_power) values.col(c) *= std::exp(rng.normal() / 4 - 1.0 / 16);
    for (Index row = 0; kind == Sources::heavy_tails && row < rows; ++row)
      values(row, c) *= std::sqrt(1.5 / rng.gamma(2.5));
  }
  return values;
}

// In pieces of 50 samples.
Matrices recording(const Vector& memories, const Matrix& mixing, Sources kind, Rng& rng) {
  Matrices pieces;
  Vector state = normal_matrix(memories.size(), 1, rng);
  for (int n = 0; n < 80; ++n) {
    Matrix sources = disturbances(kind, 50, memories.size(), rng);
    for (Index t = 0; t < sources.rows(); ++t) {
      for (Index c = 0; c < sources.cols(); ++c)
        sources(t, c) = state[c] =
            memories[c] * state[c] + std::sqrt(1 - memories[c] * memories[c]) * sources(t, c);
    }
    pieces.push_back(product(sources, mixing.transpose()));
  }
  return pieces;
}

// Two groups take turns. Units of more than one sample become covariances.
struct TwoGroups {
  TwoGroups(const Matrix& variances, const Matrix& mixing, Index count, Index length, Sources kind,
            Rng& rng) {
    for (Index n = 0; n < count; ++n) {
      const Matrix samples = product(disturbances(kind, length, mixing.cols(), rng) *
                                         variances.row(n % 2).cwiseSqrt().asDiagonal(),
                                     mixing.transpose());
      units.push_back(length > 1 ? covariance(samples) : samples);
      labels.push_back(text(n % 2));
    }
  }

  Matrices units;
  std::vector<std::string> labels;
};

const Matrix class_variances{{1.7, 1.25, 0.8, 0.4}, {0.3, 0.75, 1.2, 1.6}};

TwoGroups healthy_trials(Sources kind, Rng& rng) {
  return {class_variances, normal_matrix(4, 4, rng), 60, 100, kind, rng};
}

// A close call gets more replicates.
void check_coverage(const std::function<std::pair<Findings, Matrix>(Sources, Rng&)>& replicate) {
  Rng rng({});
  for (const Sources kind : {Sources::normal, Sources::heavy_tails, Sources::varying_power}) {
    Average covered;
    const auto near_the_edge = [&] {
      return std::abs(std::abs(covered.mean() - 0.9) - 0.04) < 2 * covered.standard_error();
    };
    for (int n = 0; n < 300 || (n < 1200 && near_the_edge()); ++n) {
      const auto [findings, columns] = replicate(kind, rng);
      const Matched match(findings, columns);
      const Eigen::ArrayXXd truth = columns * match.signs.asDiagonal();
      const Estimate& estimate = columns_of(findings);
      covered.add((estimate.robust_lower(Eigen::indexing::all, match.order).array() <= truth &&
                   truth <= estimate.robust_upper(Eigen::indexing::all, match.order).array())
                      .cast<double>()
                      .mean());
    }
    MESSAGE("coverage ", covered.mean(), " with standard error ", covered.standard_error());
    CHECK(std::abs(covered.mean() - 0.9) <= 0.04);
  }
}

template <typename Item>
void shuffle_items(std::vector<Item>& items, Rng& rng) {
  for (std::size_t n = items.size(); n > 1; --n) std::swap(items[n - 1], items[rng.bits() % n]);
}

// The range is widened by two standard errors of the mean over the splits.
void check_halves(const std::string& analysis, const Matrices& units,
                  const std::vector<std::string>& labels, Index leading,
                  const Options& options = briefly) {
  Rng rng({});
  Average agreeing;
  std::vector<Index> order = falling_order(Vector::Zero(std::ssize(units)));
  for (int split = 0; split < 20; ++split) {
    shuffle_items(order, rng);
    std::array<Matrices, 2> parts;
    std::array<std::vector<std::string>, 2> part_labels;
    for (std::size_t n = 0; n < order.size(); ++n) {
      parts[n % 2].push_back(units[order[n]]);
      if (!labels.empty()) part_labels[n % 2].push_back(labels[order[n]]);
    }
    const Findings first = analysed(analysis, parts[0], part_labels[0], options);
    const Findings second = analysed(analysis, parts[1], part_labels[1], options);
    const Estimate& one = columns_of(first);
    const Estimate& other = columns_of(second);
    const Matched match(second, one.mode);
    const Matrix gaps =
        one.mode - other.mode(Eigen::indexing::all, match.order) * match.signs.asDiagonal();
    const Matrix variances =
        one.robust_sd.cwiseAbs2() + other.robust_sd(Eigen::indexing::all, match.order).cwiseAbs2();
    agreeing.add((gaps.array().square() <= 1.645 * 1.645 * variances.array())
                     .leftCols(leading)
                     .cast<double>()
                     .mean());
  }
  MESSAGE(analysis, ": ", agreeing.mean(), " with standard error ", agreeing.standard_error());
  CHECK(agreeing.mean() > 0.83 - 2 * agreeing.standard_error());
  CHECK(agreeing.mean() < 0.96 + 2 * agreeing.standard_error());
}

Observations observations_in(const std::vector<Path>& files, Json document) {
  set_key(document, "data.path", std::vector<std::string>(files.begin(), files.end()));
  const Config config = parse_config(document, "");
  return config.analysis->read(config, Use::fit);
}

std::optional<Observations> a09_trials() {
  const auto path = external_data("eeg/a09_train.npy");
  if (!path) return {};
  return observations_in(
      {*path},
      {{"analysis", "csp"},
       {"data", {{"labels", external_data("eeg/a09_train_labels.txt").value().string()}}}});
}

Matrices pieces_of(const Matrix& samples, Index length) {
  Matrices pieces;
  for (Index first = 0; first + length <= samples.rows(); first += length)
    pieces.emplace_back(samples.middleRows(first, length));
  return pieces;
}

// The share of the components whose intervals do not overlap between the first two classes.
double share_apart(const Estimate& variances) {
  const Eigen::ArrayXXd lower = variances.robust_lower.topRows(2);
  const Eigen::ArrayXXd upper = variances.robust_upper.topRows(2);
  REQUIRE((lower < upper).all());
  return (lower.colwise().maxCoeff() > upper.colwise().minCoeff()).cast<double>().mean();
}

int shuffles_without_components(const Matrices& trials, std::vector<std::string> labels) {
  Rng rng({});
  Options options = briefly;
  options.robust.resamples = 0;
  int none = 0;
  Average apart;
  for (int n = 0; n < 100; ++n) {
    shuffle_items(labels, rng);
    const Findings findings = analysed("csp", trials, labels, options);
    apart.add(share_apart(findings.mapped.held_out.value().variances));
    if (findings.mapped.held_out.value().components != 0) continue;
    ++none;
    CHECK(findings.result.check.fits == false);
  }
  MESSAGE("held-out intervals lie apart for ", apart.mean());
  CHECK(apart.mean() <= 0.1 + 2 * apart.standard_error());
  return none;
}

}  // namespace

TEST_CASE("the robust intervals cover 86% to 94% for bss") {
  check_coverage([](Sources kind, Rng& rng) {
    const Matrix mixing = normal_matrix(4, 4, rng);
    return std::pair(
        analysed("bss", recording(Vector{{-0.75, -0.25, 0.25, 0.75}}, mixing, kind, rng), {},
                 briefly),
        mixing);
  });
}

TEST_CASE("the robust intervals cover 86% to 94% for ica") {
  check_coverage([](Sources kind, Rng& rng) {
    const Matrix mixing = normal_matrix(4, 4, rng);
    return std::pair(
        analysed("ica", recording(Vector{{-0.75, -0.25, 0.25, 0.75}}, mixing, kind, rng), {},
                 briefly),
        mixing);
  });
}

TEST_CASE("the robust intervals cover 86% to 94% for csp") {
  check_coverage([](Sources kind, Rng& rng) {
    const Matrix mixing = normal_matrix(4, 4, rng);
    const TwoGroups data(class_variances, mixing, 80, 100, kind, rng);
    return std::pair(analysed("csp", data.units, data.labels, briefly), mixing);
  });
}

// Here the heavy tails are shared by a row's variables, which is what moves the components.
TEST_CASE("the robust intervals cover 86% to 94% for cpca") {
  check_coverage([](Sources kind, Rng& rng) {
    const Matrix axes = random_basis(4, rng);
    TwoGroups data(Matrix{{8, 4, 2, 1}, {9, 2, 4, 0.5}}, axes, 600, 1,
                   kind == Sources::heavy_tails ? Sources::normal : kind, rng);
    for (Matrix& row : data.units)
      row *= kind == Sources::heavy_tails ? std::sqrt(1.5 / rng.gamma(2.5)) : 1;
    return std::pair(analysed("cpca", data.units, data.labels, {.stop = {.draws = 200}}), axes);
  });
}

TEST_CASE("over seeds csp and cpca fit their own data, but not a source whose power varies") {
  Rng rng({});
  std::array<int, 3> fitting{};
  for (int n = 0; n < 100; ++n) {
    const TwoGroups trials = healthy_trials(Sources::normal, rng);
    const TwoGroups rows(class_variances, random_basis(4, rng), 200, 1, Sources::normal, rng);
    TwoGroups varying(class_variances, Matrix::Identity(4, 4), 60, 100, Sources::normal, rng);
    for (Matrix& trial : varying.units)
      trial = transformed(Vector{{std::exp(rng.normal() / 4), 1, 1, 1}}.asDiagonal(), trial);
    fitting[0] +=
        analysed("csp", trials.units, trials.labels, briefly).result.check.fits == true ? 1 : 0;
    fitting[1] +=
        analysed("cpca", rows.units, rows.labels, briefly).result.check.fits == true ? 1 : 0;
    fitting[2] +=
        analysed("csp", varying.units, varying.labels, briefly).result.check.fits == true ? 1 : 0;
  }
  CHECK(fitting[0] >= 90);
  CHECK(fitting[1] >= 90);
  CHECK(fitting[2] <= 10);
}

TEST_CASE("over seeds two sources with equal spectra are named inseparable, and no others") {
  Rng rng({});
  int named = 0;
  for (int n = 0; n < 200; ++n) {
    const Result result = analysed("bss",
                                   recording(Vector{{0.9, 0.9, -0.5}}, normal_matrix(3, 3, rng),
                                             Sources::normal, rng),
                                   {}, briefly)
                              .result;
    CHECK_FALSE(warns(result, "some matrix exactly"));
    CHECK(std::isfinite(result.check.direction_sd[2]));
    if (result.check.inseparable != std::vector<std::vector<Index>>{{1, 2}}) continue;
    ++named;
    CHECK(std::isnan(result.check.direction_sd[0]));
  }
  MESSAGE(named, " of 200");
  CHECK(named >= 180);
}

TEST_CASE("white noise leaves no direction known, and passes no check") {
  Rng rng({});
  const Check check =
      analysed("bss", recording(Vector::Zero(8), Matrix::Identity(8, 8), Sources::normal, rng), {},
               {.stop = {.draws = 200}})
          .result.check;
  CHECK(check.direction_sd.array().isNaN().all());
  CHECK(check.fits != true);
}

TEST_CASE("all groups that cannot be told apart share one warning") {
  Rng rng({});
  const TwoGroups data(Matrix{{9, 9, 1, 1}, {1, 1, 9, 9}}, Matrix::Identity(4, 4), 20, 100,
                       Sources::normal, rng);
  // The mean of each class is exactly diagonal, and its trials scatter.
  Matrices trials;
  std::vector<std::string> labels;
  for (std::size_t n = 0; n < 2 * data.units.size(); ++n) {
    const Matrix mean =
        (n / 2 % 2 == 0 ? Vector{{12, 12, 1, 1}} : Vector{{1, 1, 9, 9}}).asDiagonal();
    const Matrix off_diagonal =
        data.units[n / 2] - Matrix(data.units[n / 2].diagonal().asDiagonal());
    trials.emplace_back(mean + (n % 2 == 0 ? 0.5 : -0.5) * off_diagonal);
    labels.push_back(data.labels[n / 2]);
  }
  CHECK(warns(analysed("csp", trials, labels, briefly).result,
              "Components 1 and 2 cannot be told apart; nor can 3 and 4."));
}

TEST_CASE("over seeds shuffled labels leave no component out of sample, and true ones do") {
  Rng rng({});
  const TwoGroups data = healthy_trials(Sources::varying_power, rng);
  CHECK(analysed("csp", data.units, data.labels, briefly).mapped.held_out.value().components >= 2);
  CHECK(shuffles_without_components(data.units, data.labels) >= 90);
}

TEST_CASE("over seeds held-out variances cover those of new trials") {
  Rng rng({});
  Average covered;
  for (int n = 0; n < 100; ++n) {
    const Matrix mixing = normal_matrix(4, 4, rng);
    const TwoGroups data(class_variances, mixing, 60, 100, Sources::varying_power, rng);
    const Findings findings = analysed("csp", data.units, data.labels, {.stop = {.draws = 0}});
    const Eigen::ArrayXXd truth =
        product(class_variances,
                product(findings.mapped.filters.value().mode, mixing).cwiseAbs2().transpose());
    const Estimate& variances = findings.mapped.held_out.value().variances;
    covered.add((variances.robust_lower.array() <= truth && truth <= variances.robust_upper.array())
                    .cast<double>()
                    .mean());
    CHECK(share_apart(variances) >= 0.5);
  }
  MESSAGE("coverage ", covered.mean());
  CHECK(covered.errors_from(0.9) < max_standard_errors);
}

// Rotating two sources by 45 degrees halfway leaves no filter that suits both halves.
TEST_CASE("a source comes again in both halves only if its pattern stays") {
  Rng rng({});
  Matrices pieces =
      recording(Vector{{0.9, 0.4, -0.2, -0.8}}, Matrix::Identity(4, 4), Sources::normal, rng);
  const Matrix turn = Matrix{{1, 1}, {-1, 1}} / std::numbers::sqrt2;
  for (std::size_t n = 40; n < pieces.size(); ++n) pieces[n].leftCols(2) *= turn;
  for (const char* analysis : {"bss", "ica"}) {
    const Findings findings = analysed(analysis, pieces, {}, briefly);
    const Vector replication =
        findings.result.check.replication(Matched(findings, Matrix::Identity(4, 4)).order);
    CHECK(replication.tail(2).minCoeff() > 0.98);
    CHECK(replication.head(2).maxCoeff() < 0.96);  // at best it is cos(22.5 degrees) = 0.92
    CHECK(analysed(analysis, pieces, {}, {.stop = {.draws = 0}}).result.check.replication.hasNaN());
  }
}

TEST_CASE("a burst, a flat trial and a channel that is flat in one class are named") {
  Rng rng({});
  const TwoGroups data = healthy_trials(Sources::normal, rng);
  Matrices burst = data.units;
  burst[5](1, 1) *= 1000;
  const Findings bursting = analysed("csp", burst, data.labels, briefly);
  CHECK(warns(bursting.result, "trial 6 decides component 1"));
  CHECK(bursting.result.check.fits == false);
  CHECK(bursting.mapped.held_out.value().components > 0);

  Matrices dead = data.units;
  for (std::size_t n = 1; n < dead.size(); n += 2)
    dead[n].row(3).setZero(), dead[n].col(3).setZero();
  const Result deadened = analysed("csp", dead, data.labels, briefly).result;
  CHECK(warns(deadened, "channel 4 in \"1\""));
  CHECK(deadened.check.fits == false);

  Matrices flat = data.units;
  flat[7].setZero();
  CHECK(warns(analysed("csp", flat, data.labels, briefly).result,
              "-inf, since a component has no variance in trial 8."));
  const Sandbox box;
  write_npy(box / "flat.npy", flat);
  const Analysed stored(
      box,
      "run " +
          shell_word(box.write(
              "c.json",
              R"({"analysis": "csp", "data": {"simulate": {"size": 4, "count": 2, "trials": 4}}})")));
  CHECK_CONTAINS(box.run("apply " + shell_word(stored.folder) + " flat.npy --out f.csv").out,
                 "-inf");
  CHECK(stored.json["check"]["fits"].is_null());
  CHECK(stored.json["held_out"]["components"].is_null());

  Matrices pieces =
      recording(Vector{{0.9, 0.3, -0.5}}, Matrix::Identity(3, 3), Sources::normal, rng);
  pieces[0].col(1) *= 100;
  CHECK(warns(analysed("bss", pieces, {}, briefly).result, "the segment from row 1 to "));
}

TEST_CASE("on iris Flury's likelihood ratio is 63.9 on 12 degrees of freedom") {
  const Sandbox box;
  const Analysed iris(box, "run " + shell_word(source_path("configs/iris.json")));
  const Json& check = iris.json["check"];
  CHECK(std::abs(check["statistic"].get<double>() - 63.9) < 0.05);
  CHECK(check["freedom"] == 12);
  CHECK(std::abs(check["p_value"].get<double>() - 4e-9) < 0.5e-9);
  CHECK(check["fits"] == false);
  CHECK((iris.field("eigenvalues", "robust_lower").array() > 0).all());
  CHECK_CONTAINS(contents(iris.folder / "report.html"), "class='verdict bad'");
}

TEST_CASE("real halves agree for A09, which the model does not fit") {
  const auto a09 = a09_trials();
  if (!a09) return;
  Options four = briefly;
  four.model.components = {4};
  check_halves("matrices", a09->trials, {}, 4, four);
  check_halves("csp", a09->trials, a09->labels, 2);
  Options mixed = briefly;
  mixed.model.basis = "nonorthogonal";
  mixed.robust.resamples = 40;
  check_halves("csp", a09->trials, a09->labels, 2, mixed);
  mixed.model.components = {22};
  check_halves("matrices", a09->trials, {}, 4, mixed);
  CHECK(fit(a09->trials, options_for(4)).check.fits == false);
  CHECK(analysed("csp", a09->trials, a09->labels, briefly).mapped.held_out.value().components >= 2);
  CHECK(shuffles_without_components(a09->trials, a09->labels) >= 90);
}

TEST_CASE("real halves agree for PhysioNet") {
  if (!external_data("eeg/S001R06.edf")) return;
  std::vector<Path> runs;
  for (const char* run : {"06", "10", "14"})
    runs.push_back(external_data(text("eeg/S001R", run, ".edf")).value());
  const Observations trials = observations_in(
      runs,
      parse_json(
          R"({"analysis": "csp", "csp": {"classes": ["T1", "T2"], "band": [8, 30], "window": [0.5, 2.5]}})"));
  check_halves("csp", trials.trials, trials.labels, 2);
  CHECK(shuffles_without_components(trials.trials, trials.labels) >= 90);
  const Matrix samples = observations_in(runs, {{"analysis", "bss"}})
                             .samples(Eigen::indexing::all, Eigen::seq(0, 63, 4));
  const Matrices pieces = pieces_of(band_pass(samples, 1.0 / 160, 70.0 / 160), 640);
  check_halves("bss", pieces, {}, 4);
  Options fewer = briefly;
  fewer.robust.resamples = 40;
  check_halves("ica", pieces, {}, 4, fewer);
  fewer.model = {.noise = Noise::shared, .basis = "nonorthogonal"};
  check_halves("bss", pieces, {}, 4, fewer);
}

TEST_CASE("real halves agree for the banknotes") {
  const auto path = external_data("cpca/banknote.txt");
  if (!path) return;
  const Observations notes = observations_in({*path}, {{"analysis", "cpca"}});
  check_halves("cpca", pieces_of(notes.samples, 1), notes.labels, 3, {.stop = {.draws = 200}});
}

}  // namespace bayesjd::test
