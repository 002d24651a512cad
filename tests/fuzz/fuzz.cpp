// The libFuzzer entry point. It is built once for each parser, which BAYESJD_PARSER names.
#include <algorithm>
#include <cstdint>
#include <cstdlib>

#include "../support/parsers.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/files.hpp"

namespace {

// Also puts the parser's samples in the folder that BAYESJD_CORPUS names.
bayesjd::test::Parser chosen_parser() {
  const auto parsers = bayesjd::test::all_parsers();
  auto parser =
      parsers.at(std::find_if(parsers.begin(), parsers.end(),
                              [](const auto& item) { return item.name == BAYESJD_PARSER; }) -
                 parsers.begin());
  const char* corpus = std::getenv("BAYESJD_CORPUS");
  for (std::size_t n = 0; corpus && n < parser.samples.size(); ++n) {
    bayesjd::internal::write_file(bayesjd::internal::text(corpus, "/sample", n), parser.samples[n]);
  }
  return parser;
}

const bayesjd::test::Parser& parser() {
  static const bayesjd::test::Parser chosen = chosen_parser();
  return chosen;
}

}  // namespace

// NOLINTBEGIN(readability-identifier-naming)
extern "C" int LLVMFuzzerInitialize(int* /*count*/, char*** /*words*/) {
  parser();
  return 0;
}

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  try {
    parser().parse({reinterpret_cast<const char*>(data), size});
  } catch (const bayesjd::InputError&) {
    // A clean refusal is a right answer.
  }
  return 0;
}
// NOLINTEND(readability-identifier-naming)
