// An analysis turns one kind of data into matrices, and maps their components back to the data. To
// add one, define `NAME_analysis()` in analyses/NAME.cpp and list it in analyses/registry.hpp.
#pragma once

#include <algorithm>

#include "bayesjd/analyses/common/mapping.hpp"
#include "bayesjd/analyses/common/projection.hpp"
#include "bayesjd/analyses/fit/arena_fit.hpp"
#include "bayesjd/analyses/registry.hpp"
#include "bayesjd/samplers/registry.hpp"

namespace bayesjd::internal {

// In a config, a single number L stands for the lags 1 to L.
struct Lags {
  std::vector<Index> values = {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12};
};

struct BssConfig {
  Lags lags;
};

// The numbers of frequency bands and of time blocks. An empty one is chosen automatically.
struct IcaConfig {
  std::optional<Index> bands;
  std::optional<Index> blocks;
};

// What an analysis is asked to do.
struct Request {
  DataConfig data;
  const Analysis* analysis = every_analysis().front();
  Options options;
  bool components_given = false;  // if not, the analysis chooses model.components
  BssConfig bss;
  CspConfig csp;
  IcaConfig ica;
  Matrix start;  // as in `Presentation`; only Python's `ajd` gives one
};

// The settings that only some analyses use. The others refuse them.
enum class Feature {
  group,
  labels,
  columns,
  transpose,
  sample_sizes,
  lags,
  trials,
  wishart,
  band,
  slices,
  shrinkage,
  complex,
  design,
  effects
};

// The coordinates of an orthonormal B. A non-orthogonal B is always in the channels.
enum class Space {
  matrices,  // the data is the matrices themselves
  channels,
  whitened,  // results also hold filters and patterns, which are in the channels
};

struct Traits {
  bool has(Feature feature) const {
    return std::find(features.begin(), features.end(), feature) != features.end();
  }

  bool takes(const ModelKind& kind) const {
    return std::find(kinds.begin(), kinds.end(), &kind) != kinds.end() || kinds.empty();
  }

  // Whether its non-orthogonal model may have normal errors. Those that form covariances need not.
  bool takes_oblique() const { return space == Space::matrices || !has(Feature::wishart); }

  const ModelKind& default_kind() const { return *(kinds.empty() ? every_kind() : kinds).front(); }

  std::string name;
  std::vector<Feature> features;
  std::vector<const ModelKind*> kinds;  // the models that it takes, the default first; empty: all
  Space space = Space::matrices;
  Projected projected = Projected::eigenvalues;
  Order order = Order::strength;
  bool is_fit = true;       // if not, it runs only as an experiment
  bool keeps_rows = false;  // whether a dropped row keeps its place in the projected data

  // Whether its matrices have errors of about one size, which a non-orthogonal fit then assumes.
  bool has_even_noise = false;
};

struct Findings {
  Result result;
  Estimates own;  // of the quantities that only this model has
  Mapped mapped;
  std::optional<Projection> projection;  // of the fitted data, if the analysis has channels
};

// The base class takes ready-made matrices. To start from samples, derive from `SampleAnalysis`.
class Analysis {
 public:
  explicit Analysis(Traits description) : traits(std::move(description)) {}
  virtual ~Analysis() = default;

  bool has_channels() const { return traits.space != Space::matrices; }

  // Reads or simulates the data, and forms the matrices. Errors name the data file, if there is
  // one.
  virtual Dataset load(const Request& request) const;

  // The request's options, with the defaults that this analysis implies.
  virtual Options options(const Request& request, const Dataset& dataset) const;

  // Returns the independent parts of the data, for resampling. The result may hold references to
  // both arguments. By default each matrix is one part.
  virtual Units units(const Request& request, const Dataset& dataset) const;

  virtual Mapped map_back(const Dataset& dataset, const Fitted& fitted) const;

  // Makes the analysis's own checks, which may warn or fail the fit. It is called only if M > 0.
  virtual void examine(const Request& request, const Dataset& dataset, const Units& units,
                       Findings& findings) const;

  // Reads the samples or trials, to fit them or to apply a stored result. Needs `has_channels`.
  virtual Observations read(const Request& request, Use use) const;

  Projection project(const Observations& observations, const Matrix& filters,
                     const Vector& centre) const;

  const Traits traits;
};

// Reads the design, if there is one, for the dataset's observations. `things` is their plural.
void attach_design(const DataConfig& data, std::string_view things, Dataset& dataset);

bool is_orthonormal(const Request& request);

// The noise of a request that does not name one.
Noise default_noise(const Request& request);

// Whether the request names the general or the symmetric likelihood.
bool asks_for_normal_errors(const Request& request);

// Whether data.simulate gives the analysis of plain matrices covariances of samples.
bool simulates_covariances(const Request& request);

// These two call the request's analysis. The second runs in the caller's thread arena.
Dataset load_dataset(const Request& request);
Findings fit_dataset(const Request& request, const Dataset& dataset, const Hooks& hooks,
                     const Workplace& workplace = {});

}  // namespace bayesjd::internal
