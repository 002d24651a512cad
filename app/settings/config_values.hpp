// How each type of config value is read from JSON and written back.
#pragma once

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>
#include <numeric>

#include "bayesjd/app/settings/names.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/json.hpp"

namespace bayesjd::internal {

// `read` returns false for a value of the wrong kind, and `wanted` then says what to use.
template <typename Value>
struct Codec;

template <>
struct Codec<bool> {
  static std::string wanted() { return "true or false"; }
  static bool read(const Json& json, bool& value) {
    if (json.is_boolean()) value = json.get<bool>();
    return json.is_boolean();
  }
  static Json write(bool value) { return value; }
};

template <>
struct Codec<double> {
  static std::string wanted() { return "a number (without quotes)"; }
  static bool read(const Json& json, double& value) {
    if (json.is_number()) value = json.get<double>();
    return json.is_number();
  }
  static Json write(double value) { return value; }
};

template <std::integral Whole>
struct Codec<Whole> {
  static std::string wanted() {
    return std::is_signed_v<Whole> ? "a whole number" : "a whole number, 0 or more";
  }
  static bool read(const Json& json, Whole& value) {
    const auto take = [&](auto whole) {
      if (std::in_range<Whole>(whole)) value = static_cast<Whole>(whole);
      return std::in_range<Whole>(whole);
    };
    if (json.is_number_unsigned()) return take(json.get<std::uint64_t>());
    if (json.is_number_integer()) return take(json.get<std::int64_t>());
    if (!json.is_number()) return false;
    const auto real = json.get<double>();  // 1e4 and 4.0 are whole too
    return real == std::floor(real) && std::abs(real) <= 0x1p53 &&
           take(static_cast<std::int64_t>(real));
  }
  static Json write(Whole value) { return value; }
};

template <>
struct Codec<std::string> {
  static std::string wanted() { return "text in quotes"; }
  static bool read(const Json& json, std::string& value) {
    if (json.is_string()) value = json.get<std::string>();
    return json.is_string();
  }
  static Json write(const std::string& value) { return value.empty() ? Json() : Json(value); }
};

template <>
struct Codec<Path> {
  static std::string wanted() { return "a file name in quotes"; }
  static bool read(const Json& json, Path& value) {
    if (json.is_string()) value = name_from_stored(json.get<std::string>());
    return !value.empty() && value.native().find('\0') == std::string::npos;
  }
  static Json write(const Path& value) { return stored_name(value.string()); }
};

inline bool is_word(const Json& json, std::string_view word) {
  return json.is_string() && lower_case(json.get<std::string>()) == lower_case(word);
}

template <typename Choice>
requires std::is_enum_v<Choice>
struct Codec<Choice> {
  static std::string wanted() { return listed_in_quotes(names_of(Choice()), "or"); }
  static bool read(const Json& json, Choice& value) {
    const Names names = names_of(value);
    const auto found = std::find_if(names.begin(), names.end(),
                                    [&](const auto& name) { return is_word(json, name); });
    if (found != names.end()) value = static_cast<Choice>(found - names.begin());
    return found != names.end();
  }
  static Json write(Choice value) { return name_of(value); }
};

template <>
struct Codec<const Analysis*> {
  static std::string wanted() {
    Names names;
    for (const Analysis* analysis : every_analysis()) names.push_back(analysis->traits.name);
    return listed_in_quotes(names, "or");
  }
  static bool read(const Json& json, const Analysis*& value) {
    for (const Analysis* analysis : every_analysis()) {
      if (is_word(json, analysis->traits.name)) value = analysis;
    }
    return is_word(json, value->traits.name);
  }
  static Json write(const Analysis* value) { return value->traits.name; }
};

template <typename Value>
struct Codec<std::optional<Value>> {
  static std::string wanted() { return Codec<Value>::wanted(); }
  static bool read(const Json& json, std::optional<Value>& value) {
    return Codec<Value>::read(json, value.emplace());
  }
  static Json write(const std::optional<Value>& value) {
    return value ? Codec<Value>::write(*value) : Json();
  }
};

// A single value is accepted as a list of one.
template <typename Value>
struct Codec<std::vector<Value>> {
  static std::string wanted() { return Codec<Value>::wanted() + ", or a list of them"; }
  static bool read(const Json& json, std::vector<Value>& values) {
    values.clear();
    for (const Json& item : json.is_array() ? json : Json::array({json})) {
      if (!Codec<Value>::read(item, values.emplace_back())) return false;
    }
    return !values.empty();
  }
  static Json write(const std::vector<Value>& values) {
    Json list;  // null when empty
    for (const Value& value : values) list.push_back(Codec<Value>::write(value));
    return list;
  }
};

template <>
struct Codec<Passband> {
  static std::string wanted() {
    return "two rising numbers above 0, such as [8, 30] in Hz, or [1, null] for a high-pass "
           "(--band 1,)";
  }
  static bool read(const Json& json, Passband& band) {
    if (!json.is_array() || json.size() != 2) return false;
    const auto read_edge = [](const Json& item, std::optional<double>& edge) {
      edge.reset();
      return item.is_null() || (Codec<double>::read(item, edge.emplace()) && edge > 0);
    };
    return read_edge(json[0], band.low) && read_edge(json[1], band.high) && !band.empty() &&
           band.low.value_or(0) < band.high.value_or(HUGE_VAL);
  }
  static Json write(const Passband& band) {
    using Edge = Codec<std::optional<double>>;
    return band.empty() ? Json() : Json::array({Edge::write(band.low), Edge::write(band.high)});
  }
};

template <>
struct Codec<Word> {
  static std::string wanted() { return "a name in quotes or a whole number"; }
  static bool read(const Json& json, Word& value) {
    Index number = 0;
    value.number = Codec<Index>::read(json, number);
    if (value.number) value.word = std::to_string(number);
    return value.number || Codec<std::string>::read(json, value.word);
  }
  static Json write(const Word& value) {
    return value.number ? Json(std::stoll(value.word)) : Json(value.word);
  }
};

template <>
struct Codec<ChannelNames> {
  static std::string wanted() { return "a list of names, or the name of a file with one a line"; }
  static bool read(const Json& json, ChannelNames& channels) {
    std::vector<Word> words;
    if (!json.is_array()) return Codec<std::optional<Path>>::read(json, channels.file);
    if (!Codec<std::vector<Word>>::read(json, words)) return false;
    for (const Word& word : words) channels.names.push_back(word.word);
    return true;
  }
  static Json write(const ChannelNames& channels) {
    if (channels.file) return Codec<Path>::write(*channels.file);
    return channels.names.empty() ? Json() : Json(channels.names);
  }
};

template <>
struct Codec<Shared> {
  static Names words() { return {"equal", "proportional", "all"}; }  // in the order of the kinds
  static std::string wanted() {
    return "a number of eigenvectors, 0 or more, or " + listed_in_quotes(words(), "or");
  }
  static bool read(const Json& json, Shared& shared) {
    const Names names = words();
    const auto found =
        std::ranges::find_if(names, [&](const auto& name) { return is_word(json, name); });
    shared = {static_cast<Shared::Kind>(found - names.begin())};
    return found != names.end() ||
           (Codec<Index>::read(json, shared.vectors) && shared.vectors >= 0);
  }
  static Json write(const Shared& shared) {
    if (shared.kind == Shared::Kind::some_vectors) return shared.vectors;
    return words()[static_cast<std::size_t>(shared.kind)];
  }
};

template <>
struct Codec<Lags> {
  static constexpr Index most = 100'000;
  static std::string wanted() {
    return text("a whole number L for the lags 1 to L, or a list of lags, from 1 to ", most);
  }
  static bool read(const Json& json, Lags& lags) {
    const auto fits = [](Index lag) { return lag >= 1 && lag <= most; };
    if (!Codec<std::vector<Index>>::read(json, lags.values) ||
        !std::all_of(lags.values.begin(), lags.values.end(), fits))
      return false;
    if (json.is_array()) return true;
    lags.values.resize(lags.values[0]);
    std::iota(lags.values.begin(), lags.values.end(), 1);
    return true;
  }
  static Json write(const Lags& lags) { return lags.values; }
};

template <>
struct Codec<std::vector<Factor>> {
  static std::string wanted() {
    return R"(config keys with lists of values, such as {"sampler.chains": [2, 4]})";
  }
  static bool read(const Json& json, std::vector<Factor>& factors) {
    if (!json.is_object()) return false;
    for (const auto& item : json.items()) {
      if (!item.value().is_array() || item.value().empty()) return false;
      Factor& factor = factors.emplace_back(Factor{item.key(), {}});
      for (const Json& level : item.value()) factor.levels.push_back(on_one_line(level));
    }
    return true;
  }
  static Json write(const std::vector<Factor>& factors) {
    Json json;
    for (const Factor& factor : factors) {
      for (const std::string& level : factor.levels) json[factor.key].push_back(parse_json(level));
    }
    return json;
  }
};

}  // namespace bayesjd::internal
