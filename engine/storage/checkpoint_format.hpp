// The content of checkpoint/state.bin: a line that gives the format version, a CBOR document, and a
// hash of both. Draws lie in other files, which the document lists.
#pragma once

#include <map>

#include "bayesjd/engine/run_state.hpp"

namespace bayesjd::internal {

inline constexpr Index checkpoint_format_version = 5;

// The draws of every chain from the end of the previous segment up to `end`.
struct Segment {
  std::string file;  // in the checkpoint folder; empty: the result's own draws/
  Index end = 0;
  std::uint64_t hash = 0;
};

struct SavedModel {
  RunState state;
  std::vector<Segment> segments;
};

// Candidates' keys are not negative. The selected candidate's resamples are saved under this one.
inline Index resamples_key(Index candidate_key) {
  return -1 - candidate_key;
}

struct CheckpointData {
  std::string config;  // JSON text, with every default filled in
  std::string source;
  std::uint64_t data_hash = 0;
  bool finished = false;  // the result files are complete
  Index writes = 0;
  std::map<Index, SavedModel> models;  // by their candidates' keys
};

std::string encode_checkpoint(const CheckpointData& data);

// Reads every version up to this one. Refuses a damaged or a newer checkpoint.
CheckpointData decode_checkpoint(std::string_view bytes);

[[noreturn]] void refuse_damaged_checkpoint();

}  // namespace bayesjd::internal
