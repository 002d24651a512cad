#include "bayesjd/data/observations/grouped_samples.hpp"

#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/eeg/channel_kinds.hpp"
#include "bayesjd/data/formats/text.hpp"
#include "bayesjd/data/observations/channel_picker.hpp"
#include "bayesjd/data/observations/clocks.hpp"
#include "bayesjd/data/observations/columns.hpp"
#include "bayesjd/data/observations/given_labels.hpp"
#include "bayesjd/data/observations/marks.hpp"
#include "bayesjd/data/signals/resolution.hpp"

namespace bayesjd::internal {

Observations read_grouped_samples(const DataConfig& data, Use use) {
  const bool labelled_apart = data.has_labels();
  Observations observations;
  ChannelPicker picker(data, observations);
  Matrices parts(data.paths.size());
  Index rows = 0;
  for (std::size_t n = 0; n < parts.size(); ++n) {
    at_place(data.paths[n].string(), [&] {
      Table table = table_of(data.content(data.paths[n]), data);
      data.refuse_unused(data.rate.has_value(), "data.rate", "is read as single samples");
      std::vector<Index> group;
      try {
        if (!labelled_apart || data.group) group = {group_column(table, data)};
      } catch (const InputError&) {
        if (use == Use::fit) throw;
      }
      if (const auto unit = own_unit_column(table, data); unit && table.columns[*unit].is_signal())
        table.columns[*unit].kind = ColumnKind::unit;
      mark_named_kinds(table);
      if (!data.array) mark_row_counters(table);
      const std::vector<Index> columns = picker.choose(table, group);
      if (!group.empty() && table.columns[group[0]].own_rate)
        refuse(table.column_place(group[0]),
               " has another sample rate than the channels; name another in data.group");
      const std::vector<Index> kept =
          picker.complete_rows(table, columns, group, skip_bad_rows(table, data, observations));
      parts[n] = table.values(kept, columns);
      for (const Index row : kept) {
        observations.numbers.push_back(rows + row + 1);
        if (group.empty()) continue;
        const std::string cell = table.cell(row, group[0]);
        observations.labels.push_back(plain_label(cell));
        if (composed(cell) != cell)
          observations.note(text("Spellings of the group ", in_quotes(composed(cell)),
                                 " that differ only in how accents are stored count as one."));
      }
      rows += observations.file_sizes.emplace_back(table.values.rows());
    });
  }
  if (labelled_apart) {
    const std::vector<std::string> labels = GivenLabels(data).take(rows, observations);
    observations.labels.clear();
    for (const Index number : observations.numbers)
      observations.labels.push_back(labels[number - 1]);
  }
  if (observations.labels.size() != observations.numbers.size()) observations.labels.clear();
  observations.samples = stacked(parts);
  observations.rounding.variances = rounding_variances(observations.samples);
  return observations;
}

}  // namespace bayesjd::internal
