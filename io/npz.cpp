#include "bayesjd/io/npz.hpp"

#include <zip.h>

#include <memory>

#include "bayesjd/core/limits.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/io/containers.hpp"
#include "bayesjd/io/npy.hpp"

namespace bayesjd::internal {
namespace {

// The first `limit` bytes of a member. libzip checks the CRC only when a read reaches its end.
std::string read_member(zip_t* archive, const std::string& name, zip_uint64_t limit) {
  const std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file(zip_fopen(archive, name.c_str(), 0),
                                                                zip_fclose);
  if (!file)
    refuse("its member ", in_quotes(name), " cannot be read (", zip_strerror(archive),
           "); save it again with numpy.savez");
  std::string bytes(limit, '\0');
  const zip_int64_t count = zip_fread(file.get(), bytes.data(), limit);
  char beyond = 0;
  if (count < 0 || zip_fread(file.get(), &beyond, 1) < 0) {
    refuse("its member ", in_quotes(name), " is damaged (", zip_file_strerror(file.get()),
           "); save or copy the file again");
  }
  bytes.resize(count);
  return bytes;
}

}  // namespace

NumericArray read_npz(const Path& path, const std::string& variable) {
  constexpr zip_uint64_t header_bytes = 4096;
  const std::unique_ptr<zip_t, decltype(&zip_discard)> archive(
      zip_open(path.c_str(), ZIP_RDONLY, nullptr), zip_discard);
  if (!archive) refuse("is truncated, or is no zip archive; save it again with numpy.savez");
  std::vector<NamedShape> found;
  for (zip_int64_t n = 0; n < zip_get_num_entries(archive.get(), 0); ++n) {
    const char* stored = zip_get_name(archive.get(), n, 0);
    const std::string name = stored ? stored : "";
    if (name == "[Content_Types].xml") refuse("is a spreadsheet; save the sheet as CSV");
    if (!name.ends_with(".npy")) continue;
    found.push_back({name.substr(0, name.size() - 4), at_place(name, [&] {
                       return npy_shape(read_member(archive.get(), name, header_bytes));
                     })});
  }
  const NamedShape& chosen = choose_variable(found, variable);
  const std::string member = chosen.name + ".npy";
  return at_place(member, [&] {
    const double values = check_value_count(chosen.shape);
    zip_stat_t status{};
    zip_stat(archive.get(), member.c_str(), 0, &status);
    if (static_cast<double>(status.size) > 32 * values + header_bytes)
      refuse("unpacks to far more than its array needs; save it again");
    return parse_npy(read_member(archive.get(), member, status.size));
  });
}

}  // namespace bayesjd::internal
