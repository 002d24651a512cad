// Takes the same channels, in the same units, from each file of a data set.
#pragma once

#include "bayesjd/data/observations/observations.hpp"

namespace bayesjd::internal {

using RowMask = Eigen::ArrayX<bool>;

class ChannelPicker {
 public:
  // The picker fills in the channels of `observations`, and adds to its notes and dropped rows.
  ChannelPicker(const DataConfig& data, Observations& observations)
      : data_(data), observations_(observations) {}

  // Returns the columns to analyse, other than `taken`. They are matched by name to a stored result
  // or the first file, and converted to its units. The table is switched to their sample rate.
  std::vector<Index> choose(Table& table, const std::vector<Index>& taken = {});

  // Returns the rows that are not `skipped`. A missing value is an error, unless data.missing is
  // "drop", which leaves its row out.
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
  std::vector<Column> first_file_;  // all columns of the first file, without samples
};

}  // namespace bayesjd::internal
