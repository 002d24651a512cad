// Common spatial patterns, from covariances, epochs and recordings.
#include "analysis_support.hpp"
#include "bayesjd/analyses/common/analysis.hpp"
#include "bayesjd/core/linear_algebra.hpp"
#include "bayesjd/data/formats/arrays/npy.hpp"
#include "bayesjd/data/signals/band_pass.hpp"
#include "bayesjd/data/signals/covariance.hpp"
#include "bayesjd/data/signals/trial_moments.hpp"

namespace bayesjd::test {
namespace {

struct Features {
  Features(const Path& folder, Index filters) {
    const Table table = to_table(read_data(folder / "features.csv"));
    values = table.values.middleCols(2, filters);
    for (Index row = 0; row < values.rows(); ++row) members[table.cell(row, 1)].push_back(row);
  }

  Matrix values;
  std::map<std::string, std::vector<Index>> members;
};

// Linear discriminant analysis with equal priors. Returns the test trials that it gets right.
Index classify(const Features& training, const Features& testing) {
  Matrices scatter;
  std::map<std::string, Matrix> means;
  for (const auto& [label, rows] : training.members) {
    scatter.push_back(covariance(training.values(rows, Eigen::indexing::all)));
    means[label] = training.values(rows, Eigen::indexing::all).colwise().mean();
  }
  const Matrix precision = pseudo_inverse(mean_of(scatter));
  Index right = 0;
  for (const auto& mean : means) {
    for (const Index row : testing.members.at(mean.first)) {
      const auto distance = [&](const auto& other) {
        return transformed(testing.values.row(row) - other.second, precision)(0, 0);
      };
      right += std::all_of(means.begin(), means.end(),
                           [&](const auto& other) { return distance(mean) <= distance(other); })
                   ? 1
                   : 0;
    }
  }
  return right;
}

Index train_and_test(const std::string& fitting, const std::string& applying, Index filters) {
  const Sandbox box;
  const Analysed csp(box, "fit --analysis csp " + fitting);
  REQUIRE(box.run(text("apply ", shell_word(csp.folder), ' ', applying, " --out test")).exit_code ==
          0);
  return classify(Features(csp.folder, filters), Features(box / "test", filters));
}

// Filters are generalised eigenvectors exactly when they diagonalise both matrices.
void check_diagonalises(const Matrix& filters, const Matrices& means) {
  const Index count = filters.rows();
  CHECK(largest_difference(transformed(filters, mean_of(means)), Matrix::Identity(count, count)) <
        1e-8);
  const Matrix first = transformed(filters, means[0]);
  CHECK(largest_difference(first, first.diagonal().asDiagonal()) < 1e-8);
}

// Three channels, with 30 trials of 200 samples in each class. Writes x.npy and labels.txt.
struct Epochs {
  Epochs(const Sandbox& box, const std::vector<std::vector<double>>& variances)
      : data(simulate_groups({.size = 3, .count = std::ssize(variances)},
                             {.samples = 200, .trials = 30, .variances = variances}, false)) {
    std::string labels;
    for (Index n = 0; n < 30 * std::ssize(variances); ++n) {
      epochs.emplace_back(data.samples.middleRows(200 * n, 200).transpose());
      covariances.push_back(covariance(epochs.back().transpose()));
      labels += text(1 + n / 30, '\n');
    }
    write_npy(box / "x.npy", epochs);
    box.write("labels.txt", labels);
  }

  Matrix class_mean(Index k) const {
    return mean_of({covariances.begin() + 30 * k, covariances.begin() + 30 * (k + 1)});
  }

  SimulatedSamples data;
  Matrices epochs;
  Matrices covariances;
};

}  // namespace

TEST_CASE("the band-pass equals SciPy's sosfiltfilt away from the ends") {
  const Json peer = read_json(source_path("tests/fixtures/formats/sosfiltfilt.json"));
  const auto column = [&](const char* name) -> Matrix {
    return matrix_from_json(Json::array({peer[name]})).transpose();
  };
  CHECK(largest_difference(band_pass(column("signal"), 8.0 / 160, 30.0 / 160).middleRows(400, 100),
                           column("from_400")) < 1e-9);
  CHECK(band_pass(Matrix::Constant(50, 1, 0.1), 0.1, 0.2).isZero(0));
}

TEST_CASE("the scatter between Wishart trials gives their degrees of freedom") {
  const Sandbox box;
  const Epochs trials(box, std::vector<std::vector<double>>(40, {4, 1, 0.5}));
  Average inverse;
  for (auto first = trials.covariances.begin(); first != trials.covariances.end(); first += 30) {
    inverse.add(
        30 * 199 /
        freedom_from_scatter({first, first + 30}, whiten(trials.class_mean(0), {}).forward));
  }
  CHECK(inverse.errors_from(1) < max_standard_errors);
}

TEST_CASE("csp of epochs gives the generalised eigenvectors, most discriminative first") {
  const Sandbox box;
  const Epochs trials(box, {{1, 9, 1}, {1, 1, 4}});
  const Analysed csp(box, "fit x.npy --analysis csp --labels labels.txt");
  check_diagonalises(csp.field("filters"), {trials.class_mean(0), trials.class_mean(1)});
  CHECK(largest_difference(product(csp.field("filters"), csp.field("patterns")),
                           Matrix::Identity(3, 3)) < 1e-10);
  const Matrix mixing =
      trials.data.mixing * trials.data.variances.colwise().mean().cwiseSqrt().asDiagonal();
  const Matrix truth = mixing(Eigen::indexing::all, std::vector<Index>{1, 2, 0});
  const double bound = max_standard_errors * 2 / std::sqrt(6000);
  CHECK(largest_difference(product(csp.field("filters", "mean"), truth).cwiseAbs(),
                           Matrix::Identity(3, 3)) < bound);
  CHECK(largest_difference(product(pseudo_inverse(truth), csp.field("patterns", "mean")).cwiseAbs(),
                           Matrix::Identity(3, 3)) < bound);
  CHECK(largest_difference(csp.field("eigenvalues"), Matrix{{1.8, 0.4, 1}, {0.2, 1.6, 1}}) < bound);
  CHECK(csp.field("filters", "sd").minCoeff() > 1e-5);
  CHECK(read_matrix(csp.folder / "features.npy")(7, 1) ==
        doctest::Approx(std::log(transformed(csp.field("filters"), trials.covariances[7])(1, 1))));

  write_npy(box / "covariances.npy", trials.covariances);
  CHECK(
      largest_difference(
          Analysed(box, "fit covariances.npy --analysis csp --labels labels.txt").field("filters"),
          csp.field("filters")) < 1e-6);
  const Analysed shrinking(box, "fit x.npy --analysis csp --labels labels.txt --shrinkage 0.2");
  check_diagonalises(shrinking.field("filters"),
                     {shrunk(trials.class_mean(0), 0.2), shrunk(trials.class_mean(1), 0.2)});
}

TEST_CASE("csp takes four classes or a choice of them, and names what is wrong with labels") {
  const Sandbox box;
  const Epochs trials(box, {{6, 1, 1}, {1, 6, 1}, {1, 1, 6}, {2, 2, 2}});
  const Analysed all(box, "fit x.npy --analysis csp --labels labels.txt");
  CHECK(all.json["groups"] == Json({"1", "2", "3", "4"}));
  CHECK(leakage(all.field("filters"), trials.data.mixing) < max_standard_errors / std::sqrt(6000));
  const Analysed two(box, "fit x.npy --analysis csp --labels labels.txt --classes 3,1");
  CHECK(two.json["groups"] == Json({"3", "1"}));
  check_diagonalises(two.field("filters"), {trials.class_mean(2), trials.class_mean(0)});
  box.write("few.txt", "1\n2\n");
  check_refused(box.run("fit x.npy --analysis csp --labels few.txt"),
                "has 2 labels for 120 trials");
  check_refused(box.run("fit x.npy --analysis csp"), "set data.labels");
  check_refused(box.run("fit x.npy --analysis csp --labels labels.txt --classes 1,7"),
                "no trial of class \"7\"");
  check_refused(box.run("fit x.npy --analysis csp --labels labels.txt --band 8,30"),
                "set data.rate");
}

TEST_CASE("csp cuts trials from an EDF recording at its events") {
  const Sandbox box;
  const std::string file = shell_word(source_path("tests/fixtures/formats/trials.edf"));
  const Analysed csp(box, "fit " + file + " --analysis csp --band 4,28 --window 0.25,1.75");
  CHECK(csp.json["groups"] == Json({"left", "right"}));
  CHECK(csp.warns("Pulse"));
  const Matrix mixing{{1, 0.6, -0.2}, {0.3, 1, 0.5}, {-0.7, 0.1, 1}};
  CHECK(
      leakage(csp.field("filters"), mixing * Vector{{std::sqrt(5), std::sqrt(5), 1}}.asDiagonal()) <
      max_standard_errors / std::sqrt(700));
  CHECK(train_and_test(file, file, 2) == 20);
  CHECK(Analysed(box, "fit " + file + " --analysis csp --window 0,3 --columns c3,C4")
            .warns("Left out 1 of the trials"));
  check_refused(box.run("fit " + file + " --analysis csp --classes left,feet"),
                "has no event \"feet\"");
  check_refused(box.run("fit " + file + " --analysis csp --band 8,40"), "stay under 32");
}

TEST_CASE("on subject A09 six filters and LDA get 131 of 144 test trials") {
  if (!external_data("eeg/a09_train.npy")) return;
  const auto half = [](const std::string& name) {
    return shell_word(external_data("eeg/" + name + ".npy").value()) + " --labels " +
           shell_word(external_data("eeg/" + name + "_labels.txt").value());
  };
  const Index two = train_and_test(half("a09_train") + " --classes 1,2", half("a09_test"), 6);
  const Index four = train_and_test(half("a09_train"), half("a09_test"), 8);
  MESSAGE(two, " of 144 with two classes, ", four, " of 288 with four");
  CHECK(two >= 131);
  CHECK(four > 72 + max_standard_errors * std::sqrt(288 * 0.25 * 0.75));
}

TEST_CASE("on PhysioNet fists against feet 41 of 45 trials are right with one run left out") {
  if (!external_data("eeg/S001R06.edf")) return;
  const auto run = [](int n) {
    return shell_word(
        external_data(text("eeg/S001R", std::array{"06", "10", "14"}[n % 3], ".edf")).value());
  };
  Index right = 0;
  for (int n = 0; n < 3; ++n)
    right += train_and_test(
        run(n + 1) + ' ' + run(n + 2) + " --classes T1,T2 --band 8,30 --window 0.5,2.5 --draws 50",
        run(n), 6);
  MESSAGE(right, " of 45");
  CHECK(right >= 41);
}

}  // namespace bayesjd::test
