// Building the text of errors and warnings.
#pragma once

#include <ostream>
#include <string>
#include <string_view>
#include <vector>

#include "bayesjd/core/error.hpp"

namespace bayesjd::internal {

// Refers to any printable value. Erasing the type keeps the compiled code of each message small.
class Printable {
 public:
  template <typename Value>
  explicit Printable(const Value& value) : value_(&value), print_(print<Value>) {}

  template <std::size_t Length>
  explicit Printable(const char (&literal)[Length]) : value_(literal), print_(print_literal) {}

  void print_to(std::ostream& stream) const { print_(stream, value_); }

 private:
  template <typename Value>
  static void print(std::ostream& stream, const void* value) {
    stream << *static_cast<const Value*>(value);
  }
  static void print_literal(std::ostream& stream, const void* value) {
    stream << static_cast<const char*>(value);
  }

  const void* value_;
  void (*print_)(std::ostream&, const void*);
};

std::string joined_text(std::initializer_list<Printable> parts);

template <typename... Parts>
std::string text(const Parts&... parts) {
  return joined_text({Printable(parts)...});
}

template <typename... Parts>
[[noreturn]] void refuse(const Parts&... parts) {
  throw InputError(text(parts...));
}

// Runs `work`, and puts "place: " before the message of any InputError.
template <typename Work>
auto at_place(const std::string& place, const Work& work) {
  try {
    return work();
  } catch (const InputError& error) {
    refuse(place, ": ", error.what());
  }
}

// Cuts a long word at the first character boundary from `bytes` on, and appends "...".
std::string shortened(std::string_view word, std::size_t bytes);

// Quotes a user's text for a message. Long text is cut, and control characters become "?".
std::string in_quotes(std::string_view word);

// Joins the parts that are not empty, with the separator between them.
std::string separated(const std::vector<std::string>& parts, char separator = ' ');

// "a, b or c", for `last` = "or". A long list is cut short.
std::string listed(const std::vector<std::string>& items, std::string_view last);
std::string listed_in_quotes(const std::vector<std::string>& items, std::string_view last);

// "matrix 3" or "matrices 1 and 4 to 9", for indices that count from 0.
std::string numbered(std::string_view one, std::string_view many,
                     const std::vector<std::ptrdiff_t>& indices);

// Returns the candidate with the smallest edit distance from `word`, ignoring case.
std::string nearest(std::string_view word, const std::vector<std::string>& candidates);

// Formats to `digits` significant digits in any locale; 0 gives the shortest exact form.
std::string decimal(double value, int digits = 0);

// Formats with `decimals` digits after the point. A value that is not finite becomes "-".
std::string with_decimals(double value, int decimals);

// The local time, as 20261221-143000.
std::string time_stamp();

// Changes only ASCII letters.
std::string lower_case(std::string_view word);

}  // namespace bayesjd::internal
