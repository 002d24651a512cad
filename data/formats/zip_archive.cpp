#include "bayesjd/data/formats/zip_archive.hpp"

#include <zip.h>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {

ZipArchive::ZipArchive(const Path& path) {
  zip_t* opened = zip_open(path.c_str(), ZIP_RDONLY, nullptr);
  if (!opened) refuse("is truncated, or is no zip archive; save or copy it again");
  archive_.reset(opened, zip_discard);
}

std::vector<std::string> ZipArchive::members() const {
  std::vector<std::string> names;
  for (zip_int64_t n = 0; n < zip_get_num_entries(archive_.get(), 0); ++n) {
    if (const char* name = zip_get_name(archive_.get(), n, 0)) names.emplace_back(name);
  }
  return names;
}

std::uintmax_t ZipArchive::unpacked_size(const std::string& member) const {
  zip_stat_t status{};
  zip_stat(archive_.get(), member.c_str(), 0, &status);
  return status.size;
}

std::string ZipArchive::read_start(const std::string& member, std::uintmax_t count) const {
  const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file(
      zip_fopen(archive_.get(), member.c_str(), 0), zip_fclose);
  if (!file) {
    refuse("its member ", in_quotes(member), " cannot be read (", zip_strerror(archive_.get()),
           "); save it again");
  }
  std::string bytes(count, '\0');
  const zip_int64_t taken = zip_fread(file.get(), bytes.data(), count);
  char beyond = 0;
  if (taken < 0 || zip_fread(file.get(), &beyond, 1) < 0) {
    refuse("its member ", in_quotes(member), " is damaged (", zip_file_strerror(file.get()),
           "); save or copy the file again");
  }
  bytes.resize(taken);
  return bytes;
}

std::string ZipArchive::read(const std::string& member) const {
  const std::uintmax_t size = unpacked_size(member);
  std::string bytes = read_start(member, size + 1);
  if (bytes.size() != size) {
    refuse("its member ", in_quotes(member),
           " is damaged (its size is not as stated); save or copy the file again");
  }
  return bytes;
}

}  // namespace bayesjd::internal
