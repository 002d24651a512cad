#include "flags.hpp"

#include <array>
#include <nlohmann/json.hpp>
#include <sstream>

#include "bayesjd/app/settings/config_json.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/samplers/registry.hpp"

namespace bayesjd::cli {
namespace {

using internal::Json;

// Returns a number or a boolean if the word is one, and else a string. The config parser checks it.
Json number_or_word(const std::string& word) {
  Json parsed = internal::read_json_literal(word).value_or(Json());
  return parsed.is_number() || parsed.is_boolean() ? parsed : Json(word);
}

// Parses "5", "2..8" or "1,3,name". A single item is not put in a list, so "all" stays a string.
Json list_from(const std::string& word) {
  constexpr std::uint64_t longest_range = 100'000;
  Json list = Json::array();
  std::istringstream stream(word);
  for (std::string item; std::getline(stream, item, ',');) {
    const std::size_t dots = item.find("..");
    const Json first = number_or_word(item.substr(0, dots));
    const Json last = dots == std::string::npos ? Json() : number_or_word(item.substr(dots + 2));
    if (!first.is_number_unsigned() || !last.is_number_unsigned()) {
      list.push_back(number_or_word(item));
      continue;
    }
    const auto start = first.get<std::uint64_t>();
    const std::uint64_t length = last.get<std::uint64_t>() - start;
    if (last < first || length > longest_range) {
      internal::refuse("the range ", internal::in_quotes(item),
                       " is empty or too long; write it as 2..8");
    }
    for (std::uint64_t step = 0; step <= length; ++step) list.push_back(start + step);
  }
  return list.size() == 1 && word.find("..") == std::string::npos ? list[0] : list;
}

// An edge that is left out, as in "1," or "1,none", is null.
Json band_from(const std::string& word) {
  const std::size_t comma = word.find(',');
  if (comma == std::string::npos) return list_from(word);
  Json edges = Json::array();
  for (const std::string& edge : {word.substr(0, comma), word.substr(comma + 1)}) {
    const std::string lower = internal::lower_case(edge);
    const bool is_open = lower.empty() || lower == "none" || lower == "null" || lower == "inf";
    edges.push_back(is_open ? Json() : number_or_word(edge));
  }
  return edges;
}

bool names_file(const std::string& key, const std::string& word) {
  std::error_code absent;
  return key == "data.labels" || key == "data.design" ||
         (key == "data.channels" &&
          (word.find(',') == std::string::npos || std::filesystem::exists(word, absent)));
}

}  // namespace

std::span<const Flag> config_flags() {
  using namespace internal;
  static const std::array flags = std::to_array<Flag>({
      {"--analysis", "analysis", "NAME", "matrices, cpca, ica, bss, csp or study"},
      {"--variable", "data.variable", "NAME",
       "the array in an npz or MAT file, such as a.b or a{2}.b; or the sheet of a workbook"},
      {"--group", "data.group", "COLUMN", "the column that holds the group"},
      {"--columns", "data.columns", "A,B|2..9", "the columns or channels to use"},
      {"--labels", "data.labels", "FILE", "one label a trial"},
      {"--labels-variable", "data.labels_variable", "NAME",
       "the labels' array in an npz or MAT file, or their column"},
      {"--missing", "data.missing", "refuse|drop", "what to do with rows that lack a value"},
      {"--missing-values", "data.missing_values", "none|A,B",
       "numbers that stand for a missing value, such as -999"},
      {"--bad", "data.bad", "skip|keep", "what to do with data that is marked as bad"},
      {"--header", "data.header", "true|false", "whether a text file's first row holds names"},
      {"--decimal", "data.decimal", "point|comma", "the decimal mark of a text file"},
      {"--transpose", "data.transpose", "true|false", "whether the rows are the channels"},
      {"--rate", "data.rate", "HZ", "the sample rate, if the file has none"},
      {"--sample-sizes", "data.sample_sizes", "N|N,N", "the samples behind each covariance"},
      {"--channels", "data.channels", "A,B|FILE", "names for an array's channels"},
      {"--design", "data.design", "FILE", "a table with a row for each matrix, trial or file"},
      {"--unit", "design.unit", "COLUMN", "its column of independent units, such as subjects"},
      {"--effects", "design.effects", "A,B,A:B", "study: its columns to estimate effects for"},
      {"--lags", "bss.lags", "L|1,2,5", "the lags 1 to L, or a list"},
      {"--bands", "ica.bands", "auto|N", "how many frequency bands ica fits"},
      {"--blocks", "ica.blocks", "auto|N", "how many time blocks ica fits"},
      {"--classes", "csp.classes", "A,B", "the labels or events to use"},
      {"--band", "csp.band", "LOW,HIGH",
       "the frequencies to keep, in Hz; \"1,\" is a high-pass. data.band for ica, bss and study"},
      {"--window", "csp.window", "FROM,TO", "seconds after the event"},
      {"--shrinkage", "csp.shrinkage", "0..1",
       "of covariances, towards a multiple of the identity"},
      {"--components", "model.components", "all|5|2..8", "the values of M to score"},
      {"--basis", "model.basis", "NAME", "the model: " + listed(kind_names(), "or")},
      {"--field", "model.field", "complex|real",
       "whether complex matrices get a complex or a real B"},
      {"--likelihood", "model.likelihood", "NAME", "auto, general, symmetric or wishart"},
      {"--selection", "model.selection", "NAME", "bic or evidence"},
      {"--memory-mib", "memory_mib", "N", "draws beyond this spill to disk"},
      {"--checkpoint-seconds", "checkpoint_seconds", "S", "the least time between two checkpoints"},
      {"--keep-draws", "keep_draws", "all|none|A,B",
       "the draws to write, among " + listed(draw_names(), "and")},
      {"--whiten", "model.whiten", "auto|true|false",
       "fit a non-orthogonal basis in whitened coordinates"},
      {"--noise", "model.noise", "NAME", "per_matrix or shared"},
      {"--layout", "data.layout", "KNN|NNK|TCS",
       "which axis counts the matrices; for epochs, the order of trials, channels and samples"},
      {"--kernel", "sampler.kernel", "NAME", "rotation or paper"},
      {"--bingham", "sampler.bingham", "NAME", "for the paper's kernel: rejection, slice or grid"},
      {"--compare", "compare", "A,B", "point estimators to run too: jacobi, acdc, ffdiag"},
      {"--chains", "sampler.chains", "N", "chains a model"},
      {"--seed", "sampler.seed", "S", "the seed of all chains"},
      {"--warmup", "sampler.warmup", "N", "sweeps to discard"},
      {"--rhat", "stop.rhat", "R", "stop when every R-hat is under this"},
      {"--ess", "stop.ess", "N", "and every bulk and tail ESS is at least this"},
      {"--max-draws", "stop.max_draws", "N", "give up after this many draws a chain"},
      {"--draws", "stop.draws", "N", "exactly this many a chain; 0 gives the mode alone"},
      {"--resamples", "robust.resamples", "auto|N", "for the robust intervals; 0 never resamples"},
  });
  return flags;
}

void apply_flags(const std::map<std::string, std::string>& given, Json& document) {
  // The map is sorted, so the analysis is set before the band.
  for (const auto& [key, word] : given) {
    if (key == "csp.band") {
      internal::set_key(document, internal::band_key(document), band_from(word));
    } else if (names_file(key, word)) {  // relative to the working folder, not to a config
      internal::set_key(document, key,
                        word.empty() ? word : std::filesystem::absolute(word).string());
    } else {
      internal::set_key(document, key,
                        key.ends_with("variable")                     ? Json(word)
                        : key == "data.group" || key == "design.unit" ? number_or_word(word)
                                                                      : list_from(word));
    }
  }
}

}  // namespace bayesjd::cli
