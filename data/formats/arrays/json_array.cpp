#include "bayesjd/data/formats/arrays/json_array.hpp"

#include <nlohmann/json.hpp>

#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/json.hpp"
#include "bayesjd/data/formats/text.hpp"

namespace bayesjd::internal {
namespace {

// Collects the numbers during parsing, so that an error can name the entry at which it occurs.
class ArrayBuilder final : public nlohmann::json_sax<Json> {
 public:
  explicit ArrayBuilder(std::string_view source) : source_(source) {}

  NumericArray take() { return std::move(array_); }

  bool number_integer(number_integer_t value) override { return add(static_cast<double>(value)); }
  bool number_unsigned(number_unsigned_t value) override { return add(static_cast<double>(value)); }
  bool number_float(number_float_t value, const string_t& /*token*/) override { return add(value); }
  bool null() override { reject("null (missing or NaN)"); }
  bool boolean(bool value) override { reject(value ? "true" : "false"); }
  bool string(string_t& value) override { reject("the text " + in_quotes(value)); }
  bool binary(binary_t& /*value*/) override { reject("binary"); }
  bool start_object(std::size_t /*size*/) override {
    if (index_.empty())
      refuse("holds a JSON object, not lists of numbers; if it is a config, use `bayesjd run`");
    reject("an object");
  }
  bool key(string_t& /*name*/) override { return false; }
  bool end_object() override { return false; }

  bool start_array(std::size_t /*size*/) override {
    constexpr std::size_t most_axes = 8;
    if (index_.size() == array_.shape.size()) {
      if (!array_.values.empty() || index_.size() == most_axes) reject("a list");
      array_.shape.push_back(unknown);
    }
    index_.push_back(0);
    return true;
  }

  bool end_array() override {
    const Index length = index_.back();
    index_.pop_back();
    Index& extent = array_.shape[index_.size()];
    if (extent == unknown) extent = length;
    if (length != extent || length == 0) {
      refuse(place(), " has ", length, " items",
             length == extent ? "" : text(", but the first has ", extent),
             "; give every matrix and row the same, non-zero length");
    }
    if (!index_.empty()) ++index_.back();
    return true;
  }

  bool parse_error(std::size_t position, const std::string& /*token*/,
                   const nlohmann::detail::exception& error) override {
    // Python writes NaN and Infinity although JSON forbids them, so they get a clearer message.
    const std::string_view rest = source_.substr(std::min(position, source_.size() + 1) - 1);
    if (rest.starts_with("NaN")) reject("NaN");
    if (rest.starts_with("Inf") || error.id == overflow_id) reject("infinity");
    refuse(json_complaint(error),
           "; correct the JSON there, or copy the file again if it is truncated");
  }

 private:
  static constexpr Index unknown = -1;
  static constexpr int overflow_id = 406;

  bool add(double value) {
    if (index_.size() != array_.shape.size()) {
      refuse(place(), " is a number where the others are lists; nest all entries equally deep");
    }
    array_.values.push_back(value);
    if (!index_.empty()) ++index_.back();
    return true;
  }

  std::string place() const {
    if (index_.empty()) return "the document";
    std::string result = "entry ";
    for (const Index index : index_) result += text('[', index + 1, ']');
    return result + " (counting from 1)";
  }

  [[noreturn]] void reject(const std::string& found) const {
    refuse(place(), " is ", found, "; every entry must be a finite real number");
  }

  std::string_view source_;
  NumericArray array_;
  std::vector<Index> index_;
};

}  // namespace

NumericArray parse_json_array(std::string_view bytes) {
  const std::string source = decode_text(bytes).text;
  ArrayBuilder builder(source);
  Json::sax_parse(source, &builder, Json::input_format_t::json, true, true);
  return builder.take();
}

}  // namespace bayesjd::internal
