#include "bayesjd/io/read.hpp"

#include "bayesjd/core/message.hpp"
#include "bayesjd/io/json_array.hpp"
#include "bayesjd/io/npy.hpp"

namespace bayesjd::internal {

NumericArray read_array(const Path& path) {
  constexpr std::uintmax_t largest_file = std::uintmax_t{8} << 30;
  const std::string bytes = read_file(path, largest_file);
  const std::string extension = lower_case(path.extension().string());
  if (bytes.starts_with(npy_magic) || extension == ".npy") return parse_npy(bytes);
  if (extension == ".json") return parse_json_array(bytes);
  refuse("is not in a format that bayesjd reads; save the matrices as .npy or .json");
}

}  // namespace bayesjd::internal
