// What each system must do alike.
#include "bayesjd/core/platform/system.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "support.hpp"

namespace bayesjd::test {

TEST_CASE("a word is read as the double that the compiler makes of it") {
  const std::map<std::string, double> numbers = {
      {"0.1", 0.1},
      {"-.5E+3", -.5E+3},
      {"7.", 7.},
      {"9007199254740993", 9007199254740993.},  // half way between two doubles
      {"2.2250738585072011e-308", 2.2250738585072011e-308},
      {"5e-324", 5e-324},
      {"-Infinity", -HUGE_VAL},
      {"1e999", HUGE_VAL},
      {"-1e999", -HUGE_VAL},
      {"1e-999", 0},
      {"0." + std::string(400, '0') + "1", 0},
      {"1" + std::string(400, '0') + "e-5", HUGE_VAL}};
  for (const auto& number : numbers) {
    CAPTURE(number.first);
    CHECK(parse_double(number.first) == number.second);
  }
  for (const std::string word :
       {"", "-", ".", "+1", " 1", "1 ", "\t1", "0x10", "1e", "1,5", "1f"}) {
    CAPTURE(word);
    CHECK(!parse_double(word));
  }
  CHECK(!parse_double(std::string("1") + '\0'));
  CHECK(parse_double(std::string_view("125", 2)) == 12);
}

TEST_CASE("reserved disk space is really taken, and can be flushed") {
  const Scratch box;
  constexpr std::int64_t bytes = 1 << 20;
  const int descriptor = open((box / "file").c_str(), O_RDWR | O_CREAT, 0600);
  CHECK(reserve_disk_space(descriptor, bytes) == 0);
  CHECK(flush_to_disk(descriptor));
  struct stat status {};
  fstat(descriptor, &status);
  CHECK(status.st_size == bytes);
  CHECK(512 * status.st_blocks >= bytes);
  close(descriptor);
  CHECK(reserve_disk_space(descriptor, bytes) == EBADF);
  CHECK(!flush_to_disk(descriptor));
}

}  // namespace bayesjd::test
