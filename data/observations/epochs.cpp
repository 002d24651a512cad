#include "bayesjd/data/observations/epochs.hpp"

#include <algorithm>
#include <cmath>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/limits.hpp"

namespace bayesjd::internal {
namespace {

// A view of the array under one axis order, such as "TCS". The array must outlive the view.
class EpochView {
 public:
  using Samples = Eigen::Map<const Matrix, 0, Eigen::Stride<Eigen::Dynamic, Eigen::Dynamic>>;

  EpochView(const NumericArray& array, std::string_view axes) : order(axes), array_(&array) {}

  Index extent(char axis) const { return array_->shape[order.find(axis)]; }
  bool is_conventional() const { return order == "TCS" || order == "CST"; }

  // Returns one trial, as samples x channels.
  Samples operator[](Index trial) const {
    return {array_->values.data() + trial * stride('T'),
            extent('S'),
            extent('C'),
            {stride('C'), stride('S')}};
  }

  std::string_view order;

 private:
  Index stride(char axis) const {
    const std::size_t place = order.find(axis);
    return place == 2 ? 1 : place == 1 ? array_->shape[2] : array_->shape[1] * array_->shape[2];
  }

  const NumericArray* array_;
};

// Measures how much neighbouring channels differ in power, relative to chance. Channels differ far
// more than neighbouring samples do, so this is small if those two axes are swapped.
double power_steps(const EpochView& view) {
  const Index count = view.extent('C');
  if (count < 2) return 0;
  Array power = Array::Zero(count);
  for (Index n = 0; n < view.extent('T'); ++n)
    power += view[n].colwise().squaredNorm().transpose().array();
  const Array logs = power.max(1e-300).log();
  return (logs.tail(count - 1) - logs.head(count - 1)).square().mean() *
         static_cast<double>(view.extent('S'));
}

// Measures the correlation between neighbouring channels. Neighbouring trials are uncorrelated, so
// this is small if those two axes are swapped.
double neighbour_likeness(const EpochView& view) {
  const Index count = view.extent('C');
  const Index length = view.extent('S');
  if (count < 2 || length < 2) return 0;
  Array products = Array::Zero(count - 1);
  Array squares = Array::Constant(count, 1e-300);
  for (Index n = 0; n < view.extent('T'); ++n) {
    const Matrix moves = view[n].bottomRows(length - 1) - view[n].topRows(length - 1);
    products += moves.leftCols(count - 1)
                    .cwiseProduct(moves.rightCols(count - 1))
                    .colwise()
                    .sum()
                    .transpose()
                    .array();
    squares += moves.colwise().squaredNorm().transpose().array();
  }
  return (products.square() / (squares.head(count - 1) * squares.tail(count - 1))).mean() *
         static_cast<double>(view.extent('T'));
}

class OrderChoice {
 public:
  explicit OrderChoice(const NumericArray& array) {
    for (const char* order : {"TCS", "CST", "TSC", "SCT", "CTS", "STC"})
      views.emplace_back(array, order);
  }

  // Keeps only the orders that satisfy `holds`, unless none does. Returns whether any did.
  template <typename Holds>
  bool prefer(const Holds& holds) {
    if (std::none_of(views.begin(), views.end(), holds)) return false;
    std::erase_if(views, [&](const EpochView& view) { return !holds(view); });
    return true;
  }

  // If two orders remain and one scores over four times the other, keeps only that one.
  void weigh(double (*measure)(const EpochView&)) {
    if (views.size() != 2) return;
    const double ratio = measure(views[0]) / measure(views[1]);
    if (ratio > 4 || ratio < 0.25) views.erase(views.begin() + (ratio > 4 ? 1 : 0));
  }

  std::vector<EpochView> views;
};

struct ChosenOrder {
  EpochView view;
  bool is_guess;
};

ChosenOrder choose_order(const NumericArray& array, const LabelledAxes& labelled,
                         const std::optional<EpochShape>& before) {
  OrderChoice choice(array);
  const bool by_labels =
      choice.prefer([&](const EpochView& view) { return labelled[view.order.find('T')]; });
  const bool by_channels = before && choice.prefer([&](const EpochView& view) {
    return view.extent('C') == before->channels;
  });
  if (by_channels)
    choice.prefer([&](const EpochView& view) { return view.extent('S') == before->samples; });
  const bool is_settled = choice.views.size() == 1;
  const bool trials_are_known = std::count(labelled.begin(), labelled.end(), true) == 1;
  if (by_channels)
    choice.prefer([&](const EpochView& view) { return view.order == before->order; });

  if (by_labels || by_channels || array.shape[1] < array.shape[2]) {
    if (!by_labels && by_channels)
      choice.prefer([](const EpochView& view) { return view.is_conventional(); });
    if (!choice.prefer([](const EpochView& view) { return view.order[0] == 'T'; }))
      choice.prefer([](const EpochView& view) { return view.order[2] == 'T'; });
    // Epochs seldom have more channels than samples. If the usual order implies that, the values
    // are tested to see whether those two axes are swapped.
    const EpochView usual = choice.views[0];
    if (usual.is_conventional() && usual.extent('C') >= usual.extent('S')) {
      choice.weigh(power_steps);
      if (usual.extent('C') < 1.5 * static_cast<double>(usual.extent('S')))
        choice.prefer([](const EpochView& view) { return view.is_conventional(); });
    }
    choice.prefer([](const EpochView& view) { return view.extent('C') < view.extent('S'); });
  } else {
    const Index longest = *std::max_element(array.shape.begin(), array.shape.end());
    choice.prefer([&](const EpochView& view) { return view.extent('S') == longest; });
    choice.weigh(neighbour_likeness);
    choice.prefer([](const EpochView& view) { return view.extent('C') <= view.extent('T'); });
  }
  const EpochView view = choice.views[0];
  const bool is_plain =
      trials_are_known && view.is_conventional() && view.extent('C') < view.extent('S');
  return {view, !is_settled && !is_plain};
}

std::string_view order_of(Layout layout) {
  if (layout == Layout::knn) return "TCS";
  if (layout == Layout::nnk) return "CST";
  return layout_names()[static_cast<std::size_t>(layout)];
}

}  // namespace

Table epochs_of(const NumericArray& array, const DataConfig& data, const LabelledAxes& labelled,
                Observations& observations) {
  if (data.transpose && !data.inherited.contains("data.transpose"))
    refuse("holds epochs, which data.transpose cannot turn; set data.layout instead");
  std::optional<EpochShape> before = observations.epoch_shape;
  if (!before && data.fitted) before = data.fitted->epochs;
  if (!before && data.fitted && data.columns.empty()) before = {"", data.fitted->channels};
  const ChosenOrder chosen = data.layout ? ChosenOrder{{array, order_of(*data.layout)}, false}
                                         : choose_order(array, labelled, before);
  const EpochView& view = chosen.view;
  const Index trials = view.extent('T');
  const Index count = view.extent('C');
  const Index length = view.extent('S');
  const std::string shape =
      text(trials, " epochs of ", count, " channels and ", length, " samples");
  if (count > max_size && data.columns.empty()) {
    refuse("would be ", shape, ", over the limit of ", max_size,
           " channels; set data.layout (--layout) to "
           "the order of T (trials), C (channels) and S (samples)");
  }
  observations.epoch_shape = {std::string(view.order), count, length};
  Table table{.columns = std::vector<Column>(count),
              .values = Matrix(trials * length, count),
              .notes = array.notes,
              .rate = data.described.rate};
  for (Index n = 0; n < trials; ++n) {
    table.values.middleRows(n * length, length) = view[n];
    table.epochs.push_back({n * length, length, data.described.event_time});
  }
  if (chosen.is_guess)
    table.notes.push_back(text("The data was taken for ", shape, " (", view.order,
                               "). data.layout can say otherwise."));
  return table;
}

std::vector<Index> place_epochs(const Table& table, const std::vector<Index>& columns) {
  const Vector weights = trace_weights(std::ssize(columns));
  Vector whole = Vector::Zero(table.values.rows());
  for (Index n = 0; n < weights.size(); ++n) {
    if (weights[n] != 0) whole += weights[n] * table.values.col(columns[n]);
  }
  std::vector<Vector> traces;
  traces.reserve(table.epochs.size());
  for (const Epoch& epoch : table.epochs)
    traces.emplace_back(whole.segment(epoch.first, epoch.length));
  return place_traces(traces);
}

}  // namespace bayesjd::internal
