// Users' recordings or epochs as one table of samples, in unbroken stretches.
#pragma once

#include "bayesjd/data/observations/channel_picker.hpp"

namespace bayesjd::internal {

// Each file is centred, and the whole filtered to data.band. Errors name the file.
Observations read_recording(const DataConfig& data);

// Filters each stretch to data.band, if there is one.
void filter_recording(const DataConfig& data, Observations& observations);

struct RecordingChannels {
  std::vector<Index> columns;
  std::set<Index> cuts;  // the rows that follow a cut, or a gap in a clock
};

// Sets triggers and clocks apart, picks the channels, and gives the table data.rate if it has none.
RecordingChannels pick_channels(Table& table, const DataConfig& data, ChannelPicker& picker);

}  // namespace bayesjd::internal
