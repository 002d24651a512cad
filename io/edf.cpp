#include "bayesjd/io/edf.hpp"

#include <edflib.h>
#include <unistd.h>

#include <algorithm>
#include <fstream>
#include <map>
#include <memory>
#include <mutex>

#include "bayesjd/core/limits.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/io/edf_header.hpp"
#include "bayesjd/io/text.hpp"

namespace bayesjd::internal {
namespace {

[[noreturn]] void refuse_edf(int code) {
  if (code == EDFLIB_FILE_IS_DISCONTINUOUS) {
    refuse(
        "is a discontinuous recording (EDF+D), whose parts must not be joined; split it into "
        "continuous files, as EDFbrowser can, and list them all");
  }
  refuse("breaks the EDF specification (EDFlib error ", code,
         "); EDFbrowser can say where, and repair it");
}

// Opens a copy with a tidied header. The copy has no name, so that it cannot be left behind.
void open_tidied(const Path& path, edf_hdr_struct& header) {
  const std::string tidy = tidy_edf_header(read_start(path, 256 * (EDFLIB_MAXSIGNALS + 1)),
                                           std::filesystem::file_size(path));
  std::string name = (std::filesystem::temp_directory_path() / "bayesjd-XXXXXX").string();
  const int descriptor = mkstemp(name.data());
  unlink(name.c_str());
  const std::string nameless = text("/proc/self/fd/", descriptor);
  bool copied = descriptor >= 0;
  if (copied) {
    std::ofstream copy(nameless, std::ios::binary);
    std::ifstream original(path, std::ios::binary);
    copied = (copy << tidy << original.seekg(std::ssize(tidy)).rdbuf() << std::flush).good() ||
             original.peek() == EOF;
  }
  const int status =
      copied ? edfopen_file_readonly(nameless.c_str(), &header, EDFLIB_READ_ALL_ANNOTATIONS) : -1;
  if (descriptor >= 0) close(descriptor);
  if (!copied)
    refuse("needs a temporary copy, and ", name,
           " cannot be written; free some space, or set TMPDIR");
  if (status != 0) refuse_edf(header.filetype);
}

double in_seconds(long long ticks) {
  return static_cast<double>(ticks) / EDFLIB_TIME_DIMENSION;
}

int commonest_record_length(const edf_hdr_struct& header) {
  std::map<int, int> counts;
  for (int n = 0; n < header.edfsignals; ++n) ++counts[header.signalparam[n].smp_in_datarecord];
  return std::max_element(counts.rbegin(), counts.rend(),
                          [](const auto& a, const auto& b) { return a.second < b.second; })
      ->first;
}

// BioSemi keeps trigger codes in the low 16 bits of a channel named Status.
void add_triggers(int handle, int signal, Index samples, double rate, std::vector<Event>& events) {
  std::vector<int> codes(samples);
  if (edfread_digital_samples(handle, signal, static_cast<int>(samples), codes.data()) != samples)
    refuse_edf(EDFLIB_FILE_READ_ERROR);
  for (Index n = 1; n < samples; ++n) {
    const int code = codes[n] & 0xffff;
    if (code != 0 && code != (codes[n - 1] & 0xffff))
      events.push_back({static_cast<double>(n) / rate, 0, std::to_string(code)});
  }
}

}  // namespace

Table read_edf(const Path& path) {
  static std::mutex mutex;  // EDFlib keeps its open files in a global list
  const std::lock_guard lock(mutex);
  const auto header = std::make_unique<edf_hdr_struct>();
  if (edfopen_file_readonly(path.c_str(), header.get(), EDFLIB_READ_ALL_ANNOTATIONS) != 0)
    open_tidied(path, *header);
  const auto release = [](const int* handle) { edfclose_file(*handle); };
  const std::unique_ptr<const int, decltype(release)> closer(&header->handle, release);
  if (header->edfsignals < 1 || header->datarecord_duration <= 0)
    refuse("holds annotations but no signals; give the recording itself");

  const int record_length = commonest_record_length(*header);
  const Index samples = header->datarecords_in_file * record_length;
  const double rate = record_length / in_seconds(header->datarecord_duration);
  check_value_count({samples, header->edfsignals});
  Table table{.values = Matrix::Zero(samples, header->edfsignals), .rate = rate};
  for (int n = 0; n < header->edfsignals; ++n) {
    const edf_param_struct& signal = header->signalparam[n];
    Column& column = table.columns.emplace_back(
        Column{std::string(trimmed(signal.label)), "", std::string(trimmed(signal.physdimension))});
    if (signal.smp_in_datarecord != record_length) {
      column.unusable = text("is sampled at ", rate * signal.smp_in_datarecord / record_length,
                             " Hz, not ", rate);
    } else if (lower_case(column.name) == "status") {
      column.unusable = "holds triggers";
      add_triggers(header->handle, n, samples, rate, table.events);
    } else if (edfread_physical_samples(header->handle, n, static_cast<int>(samples),
                                        table.values.col(n).data()) != samples) {
      refuse_edf(EDFLIB_FILE_READ_ERROR);
    }
  }
  edf_annotation_struct annotation{};
  for (int n = 0; edf_get_annotation(header->handle, n, &annotation) == 0; ++n) {
    table.events.push_back({in_seconds(annotation.onset),
                            std::max(in_seconds(annotation.duration_l), 0.0),
                            std::string(trimmed(annotation.annotation))});
  }
  std::stable_sort(table.events.begin(), table.events.end(),
                   [](const Event& a, const Event& b) { return a.onset < b.onset; });
  return table;
}

}  // namespace bayesjd::internal
