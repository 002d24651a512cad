// Takes the same channels, in the same units, from each file of a data set.
#pragma once

#include "bayesjd/data/observations/observations.hpp"

namespace bayesjd::internal {

using RowMask = Eigen::ArrayX<bool>;

class ChannelPicker {
 public:
  // It fills the observations' channels, and adds to their notes and dropped rows.
  ChannelPicker(const DataConfig& data, Observations& observations)
      : data_(data), observations_(observations) {}

  // The measured columns. They are matched by name to those of a stored result or of the first
  // file, and the table's values are converted to those units. The table takes the columns' rate.
  std::vector<Index> choose(Table& table, const std::vector<Index>& taken = {});

  // The rows that are not `skipped`. One with a missing value is refused, or
  // dropped when data.missing says so.
  std::vector<Index> complete_rows(const Table& table, const std::vector<Index>& columns,
                                   const std::vector<Index>& taken, const RowMask& skipped);

 private:
  std::vector<Index> wanted_columns(Table& table, const std::vector<Index>& taken);
  void match_first_file(const Table& table, std::vector<Index>& columns) const;
  const std::vector<std::string>& earlier_units() const;
  std::vector<std::string> target_units(const Table& table,
                                        const std::vector<Index>& columns) const;
  void convert(Table& table, const std::vector<Index>& columns);
  void describe_channels(const Table& table, const std::vector<Index>& columns);

  const DataConfig& data_;
  Observations& observations_;
  std::vector<Column> first_file_;  // all its columns
};

}  // namespace bayesjd::internal
