// Users' recordings or epochs as one table of samples, in unbroken stretches.
#pragma once

#include "bayesjd/data/observations/channel_picker.hpp"

namespace bayesjd::internal {

// Centres each file, joins them and filters to data.band. Error messages include the file's path.
Observations read_recording(const DataConfig& data);

// Filters each stretch to data.band, if there is one.
void filter_recording(const DataConfig& data, Observations& observations);

struct RecordingChannels {
  std::vector<Index> columns;
  std::set<Index> cuts;  // the rows that follow a cut, or a gap in a clock
};

// Excludes triggers and clocks, picks the channels, and uses data.rate if the table has no rate.
RecordingChannels pick_channels(Table& table, const DataConfig& data, ChannelPicker& picker);

}  // namespace bayesjd::internal
