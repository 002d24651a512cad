// MP3 and the other layers of MPEG audio, through libmpg123. libsndfile would stop at the length
// that it estimates from the first frame.
#pragma once

#include <optional>
#include <string_view>

#include "bayesjd/core/types.hpp"

namespace bayesjd::internal {

struct DecodedSound {
  std::vector<double> samples;  // interleaved: the channel index runs fastest
  std::optional<Index> stated_frames;
  bool is_damaged = false;
};

DecodedSound decode_mpeg(std::string_view bytes, long rate, int channels);

}  // namespace bayesjd::internal
