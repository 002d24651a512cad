// EDFlib refuses a header for faults in fields that no analysis reads, and real recorders make
// many.
#pragma once

#include <cstdint>
#include <string>

namespace bayesjd::internal {

// The header at the start of `bytes`, with free text, dates and an unknown record count made to
// follow the specification. Refuses a header that does not fit a file of that size.
std::string tidy_edf_header(std::string bytes, std::uintmax_t file_size);

}  // namespace bayesjd::internal
