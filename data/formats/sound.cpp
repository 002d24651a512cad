#include "bayesjd/data/formats/sound.hpp"

#include <sndfile.h>

#include <algorithm>
#include <array>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <mutex>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/data/formats/mpeg.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {
namespace {

using SoundFile = std::unique_ptr<SNDFILE, decltype(&sf_close)>;

// The number that follows `words`, or else 0.
long long number_after(std::string_view words, const std::string& content) {
  const std::size_t found = content.find(words);
  return found == std::string::npos ? 0 : std::strtoll(&content[found + words.size()], nullptr, 10);
}

// Whether the last page is whole and marks the end of the stream. libsndfile 1.2.2 does not say.
bool has_ogg_ending(std::string_view bytes) {
  constexpr std::size_t flags_at = 5;
  constexpr std::size_t segments_at = 26;  // their count, and then a byte for the size of each
  constexpr int end_of_stream = 4;
  bool ended = false;
  bytes.remove_prefix(std::min(bytes.find("OggS"), bytes.size()));
  while (bytes.starts_with("OggS")) {
    if (bytes.size() <= segments_at) return false;
    const std::size_t segments = static_cast<unsigned char>(bytes[segments_at]);
    std::size_t size = segments_at + 1 + segments;
    for (const unsigned char length : bytes.substr(segments_at + 1, segments)) size += length;
    if (size > bytes.size()) return false;
    ended = (bytes[flags_at] & end_of_stream) != 0;
    bytes.remove_prefix(size);
  }
  return ended;
}

// Whether the header promises more data than there is, in formats where libsndfile does not check.
bool states_more(const Path& path, const SF_INFO& info, const std::string& log) {
  switch (info.format & SF_FORMAT_TYPEMASK) {
    case SF_FORMAT_NIST:
      return number_after("sample_count -i", read_start(path, 1024)) > info.frames;
    case SF_FORMAT_AVR:
      return number_after("Frames      :", log) > info.frames;
    case SF_FORMAT_MPC2K:
      return number_after("Frames       :", log) > info.frames;
    case SF_FORMAT_WVE:
      return number_after("Data length", log) > info.frames;
    case SF_FORMAT_SDS:  // a whole file has a header of 21 bytes and blocks of 127
      return std::filesystem::file_size(path) % 127 != 21;
    case SF_FORMAT_OGG:
      return !has_ogg_ending(read_samples_file(path));
    default:
      return false;
  }
}

// libsndfile reads a truncated file as far as it goes, and reports that only in its log. Streaming
// recorders leave the length field at its maximum, which does not count as truncation.
bool is_truncated(const Path& path, SNDFILE* file, const SF_INFO& info) {
  std::array<char, 16384> log{};
  sf_command(file, SFC_GET_LOG_INFO, log.data(), log.size() - 1);
  const bool may_lack_length = (info.format & SF_FORMAT_TYPEMASK) == SF_FORMAT_FLAC;
  if ((info.frames == SF_COUNT_MAX && !may_lack_length) || states_more(path, info, log.data()))
    return true;
  for (const std::string_view line : split_at(log.data(), '\n')) {
    const std::size_t colon = line.find(':');
    const std::string_view chunk = trimmed(line.substr(0, colon));
    if (line.find("truncated") != std::string_view::npos && colon == std::string_view::npos)
      return true;
    constexpr std::array sized = {"data", "SSND", "Data Size", "BODY", "riff", "Riff size"};
    const long long streamed = chunk == "SSND" ? 0x7f000000 : 0x7fff0000;
    long long declared = 0;
    long long present = 0;
    if (std::find(sized.begin(), sized.end(), chunk) != sized.end() &&
        std::sscanf(line.data() + colon, ": %lld (should be %lld)", &declared, &present) == 2 &&
        declared > present && (declared < streamed || declared > 0xffffffffLL))
      return true;
  }
  return false;
}

// The length may be unknown, because an encoder that writes to a pipe cannot go back to fill it in.
DecodedSound decode_sound(const Path& path, SNDFILE* file, const SF_INFO& info) {
  const int codec = info.format & SF_FORMAT_SUBMASK;
  if (codec >= SF_FORMAT_MPEG_LAYER_I && codec <= SF_FORMAT_MPEG_LAYER_III)
    return decode_mpeg(read_samples_file(path), info.samplerate, info.channels);
  DecodedSound sound;
  if (info.frames != SF_COUNT_MAX) {
    sound.stated_frames = info.frames;
    sound.samples.reserve(
        static_cast<std::size_t>(check_value_count({info.frames, info.channels})));
  }
  std::vector<double> buffer(std::size_t{1024} * info.channels);
  while (const sf_count_t count = sf_read_double(file, buffer.data(), std::ssize(buffer))) {
    sound.is_damaged = sound.is_damaged || sf_error(file) != SF_ERR_NO_ERROR;
    sound.samples.insert(sound.samples.end(), buffer.begin(), buffer.begin() + count);
    check_value_count({std::ssize(sound.samples)});
  }
  sound.is_damaged =
      !sound.stated_frames && (sound.is_damaged || sf_error(file) != SF_ERR_NO_ERROR);
  return sound;
}

SoundFile open_sound(const Path& path, int mode, SF_INFO& info, std::string& complaint) {
  static std::mutex mutex;  // libsndfile keeps the error of a failed open in a global
  const std::lock_guard lock(mutex);
  SoundFile file(sf_open(path.c_str(), mode, &info), sf_close);
  if (!file) complaint = sf_strerror(nullptr);
  return file;
}

}  // namespace

bool is_sound(const Path& path) {
  SF_INFO info{};
  std::string complaint;
  return open_sound(path, SFM_READ, info, complaint) != nullptr;
}

Table read_sound(const Path& path) {
  SF_INFO info{};
  std::string complaint;
  const SoundFile file = open_sound(path, SFM_READ, info, complaint);
  if (!file) refuse("cannot be read as sound (", complaint, "); save it again as WAV");
  constexpr std::string_view truncated =
      "is truncated or damaged: it ends before its sound does; copy it again, or save it again "
      "from a sound editor";
  if (is_truncated(path, file.get(), info)) refuse(truncated);
  const DecodedSound sound = decode_sound(path, file.get(), info);
  const Index frames = std::ssize(sound.samples) / info.channels;
  if (sound.is_damaged || frames < sound.stated_frames) refuse(truncated);
  if (frames == 0) refuse("holds no samples; record or copy it again");
  Table table{.columns = std::vector<Column>(info.channels),
              .values = Eigen::Map<const RowMatrix>(sound.samples.data(), frames, info.channels),
              .rate = info.samplerate,
              .sound = true};
  if (!sound.stated_frames) {
    table.notes.push_back(text(
        "The file does not state its length, so it was read to its end: ", frames, " samples."));
  }
  return table;
}

void write_sound(const Path& path, const Vector& samples, double rate) {
  SF_INFO info{.samplerate = static_cast<int>(rate),
               .channels = 1,
               .format = SF_FORMAT_WAV | SF_FORMAT_PCM_16};
  std::string complaint;
  const SoundFile file = open_sound(path, SFM_WRITE, info, complaint);
  const Vector scaled = samples * (0.98 / std::max(samples.cwiseAbs().maxCoeff(), 1e-300));
  if (!file || sf_writef_double(file.get(), scaled.data(), scaled.size()) != scaled.size()) {
    throw std::runtime_error(text(path.string(), ": cannot be written (",
                                  file ? sf_strerror(file.get()) : complaint,
                                  "); free some space"));
  }
}

}  // namespace bayesjd::internal
