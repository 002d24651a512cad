#include "bayesjd/data/formats/arrays/npz.hpp"

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/data/formats/arrays/containers.hpp"
#include "bayesjd/data/formats/arrays/npy.hpp"
#include "bayesjd/data/formats/zip_archive.hpp"

namespace bayesjd::internal {
namespace {

constexpr std::uintmax_t npy_header_bytes = 4096;

std::vector<NamedShape> list_arrays(const ZipArchive& archive) {
  std::vector<NamedShape> found;
  for (const std::string& name : archive.members()) {
    if (!name.ends_with(".npy")) continue;
    found.push_back({name.substr(0, name.size() - 4), at_place(name, [&] {
                       return npy_shape(archive.read_start(name, npy_header_bytes));
                     })});
  }
  return found;
}

template <typename Parse>
auto parse_member(const ZipArchive& archive, const NamedShape& array, double most_value_bytes,
                  const Parse& parse) {
  const std::string member = array.name + ".npy";
  return at_place(member, [&] {
    const auto size = static_cast<double>(archive.unpacked_size(member));
    if (size > most_value_bytes * check_value_count(array.shape) + npy_header_bytes)
      refuse("unpacks to far more than its array needs; save it again");
    check_value_count({static_cast<Index>(size / sizeof(long double))});
    return parse(archive.read(member));
  });
}

}  // namespace

NumericArray read_npz(const Path& path, const std::string& variable) {
  const ZipArchive archive(path);
  const std::vector<NamedShape> found = list_arrays(archive);
  const NamedShape& chosen = choose_variable(found, variable);
  NumericArray array = parse_member(archive, chosen, 32, parse_npy);
  if (variable.empty()) array.notes = choice_notes(found, chosen);
  return array;
}

std::vector<std::string> read_npz_labels(const Path& path, const std::string& variable) {
  const ZipArchive archive(path);
  const std::vector<NamedShape> found = list_arrays(archive);
  return parse_member(archive, choose_variable(found, variable), 4096, parse_npy_labels);
}

}  // namespace bayesjd::internal
