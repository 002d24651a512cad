#include "bayesjd/data/observations/observations.hpp"

#include <algorithm>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {

Table table_of(FileContent content, const DataConfig& data) {
  Table table = to_table(std::move(content));
  data.refuse_unused(
      data.layout.has_value(), "data.layout",
      table.epochs.empty() ? "has no three axes" : "says itself which axis is which");
  const bool is_recording = !table.epochs.empty() || table.is_recorded();
  data.refuse_unused(data.transpose && is_recording, "data.transpose",
                     "says itself which axis is which");
  if (!data.transpose || is_recording) return table;
  const NumericArray numbers = to_array(std::move(table));
  return {
      .columns = std::vector<Column>(numbers.shape[0]),
      .values = Eigen::Map<const Matrix>(numbers.values.data(), numbers.shape[1], numbers.shape[0]),
      .notes = numbers.notes};
}

Matrix filtered(const Matrix& samples, const Passband& band, std::optional<double> rate) {
  if (band.empty()) return samples;
  if (!rate) refuse("has no sample rate to filter by; set data.rate, in Hz");
  if (const double edge = band.high.value_or(band.low.value_or(0)); edge >= *rate / 2) {
    refuse("is sampled at ", *rate, " Hz, so the band cannot reach ", edge, " Hz; stay under ",
           *rate / 2, band.low && band.high ? ", or leave the upper edge out for a high-pass" : "");
  }
  return band_pass(samples, band.lowest(*rate), band.highest(*rate));
}

std::string Observations::channel_name(Index channel) const {
  return channels.empty() ? std::to_string(channel + 1) : in_quotes(channels[channel]);
}

void Observations::note(const std::string& remark) {
  if (std::find(notes.begin(), notes.end(), remark) == notes.end()) notes.push_back(remark);
}

Matrix stacked(const Matrices& parts) {
  Index rows = 0;
  for (const Matrix& part : parts) rows += part.rows();
  Matrix whole(rows, parts[0].cols());
  rows = 0;
  for (const Matrix& part : parts)
    whole.middleRows(std::exchange(rows, rows + part.rows()), part.rows()) = part;
  return whole;
}

}  // namespace bayesjd::internal
