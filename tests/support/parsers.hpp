// Every parser that the project wrote itself, behind one signature, for property tests and fuzzing.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace bayesjd::test {

struct Parser {
  std::string name;

  // May throw InputError. Any other exception is a fault, as is a result that contradicts itself.
  void (*parse)(std::string_view bytes);

  std::vector<std::string> samples;  // valid inputs to start from
};

std::vector<Parser> all_parsers();

}  // namespace bayesjd::test
