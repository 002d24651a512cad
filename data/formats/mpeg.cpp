#include "bayesjd/data/formats/mpeg.hpp"

#include <mpg123.h>

#include <array>
#include <memory>

#include "bayesjd/core/platform/limits.hpp"

namespace bayesjd::internal {

// In feed mode libmpg123 cannot estimate a length, so any length that it reports is the file's own.
DecodedSound decode_mpeg(std::string_view bytes, long rate, int channels) {
  const std::unique_ptr<mpg123_handle, decltype(&mpg123_delete)> decoder(
      mpg123_new(nullptr, nullptr), mpg123_delete);
  if (!decoder) throw std::bad_alloc();
  mpg123_param(decoder.get(), MPG123_ADD_FLAGS, MPG123_QUIET | MPG123_GAPLESS, 0);
  mpg123_format_none(decoder.get());
  mpg123_format(decoder.get(), rate, channels, MPG123_ENC_FLOAT_32);
  mpg123_open_feed(decoder.get());
  int status = mpg123_feed(decoder.get(), reinterpret_cast<const unsigned char*>(bytes.data()),
                           bytes.size());
  DecodedSound sound;
  std::array<float, 1 << 13> buffer;
  while (status == MPG123_OK || status == MPG123_NEW_FORMAT) {
    std::size_t done = 0;
    status = mpg123_read(decoder.get(), reinterpret_cast<unsigned char*>(buffer.data()),
                         sizeof(buffer), &done);
    if (status == MPG123_NEW_FORMAT && sound.samples.empty() && mpg123_length(decoder.get()) > 0)
      sound.stated_frames = mpg123_length(decoder.get());
    sound.samples.insert(sound.samples.end(), buffer.begin(),
                         buffer.begin() + done / sizeof(float));
    check_value_count({std::ssize(sound.samples)});
  }
  sound.is_damaged = status != MPG123_NEED_MORE && status != MPG123_DONE;
  return sound;
}

}  // namespace bayesjd::internal
