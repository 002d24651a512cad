#include "bayesjd/data/formats/matlab/mat.hpp"

#include <algorithm>
#include <charconv>
#include <fstream>
#include <memory>
#include <mutex>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/limits.hpp"
#include "bayesjd/data/formats/matlab/eeglab.hpp"
#include "bayesjd/data/formats/matlab/mat_classic.hpp"
#include "bayesjd/data/formats/matlab/mat_hdf5.hpp"
#include "bayesjd/data/formats/matlab/mat_recordings.hpp"

namespace bayesjd::internal {
namespace {

class MatFile {
  static inline std::mutex mutex;  // HDF5 is not thread-safe
  std::unique_lock<std::mutex> lock_{mutex, std::defer_lock};

 public:
  explicit MatFile(const Path& path) : root(open(path)) {}

  const MatValue root;

 private:
  // The header ends with the version number, in either byte order. Version 7.3 is HDF5.
  MatValue open(const Path& path) {
    using namespace std::string_view_literals;
    const std::string header = read_start(path, 128);
    if (header.ends_with("\0\2IM"sv) || header.ends_with("\2\0MI"sv) ||
        header.starts_with("MATLAB 7.3")) {
      lock_.lock();
      return open_hdf5_mat(path);
    }
    const auto stream = std::make_shared<std::ifstream>(path, std::ios::binary);
    const auto source = [stream](std::uintmax_t offset, std::size_t count) {
      std::string bytes(count, '\0');
      if (!stream->seekg(static_cast<std::streamoff>(offset))
               .read(bytes.data(), static_cast<std::streamsize>(count)))
        refuse_damaged_mat();
      return bytes;
    };
    return open_classic_mat(source, std::filesystem::file_size(path));
  }
};

std::vector<NamedShape> labels_of(const std::vector<MatArray>& arrays) {
  std::vector<NamedShape> labels;
  labels.reserve(arrays.size());
  for (const MatArray& array : arrays) labels.push_back(array.label);
  return labels;
}

double value_count(const MatArray& array) {
  double count = 0;
  for (const MatValue& part : array.parts) count += static_cast<double>(part.count());
  return count;
}

std::vector<MatArray> numeric_arrays(const MatValue& root, const std::string& name) {
  std::vector<MatArray> arrays = find_mat_arrays(root, name);
  std::erase_if(arrays, [](const MatArray& array) { return array.is_text(); });
  return arrays;
}

// Chooses the array that most likely holds the data. Struct arrays mostly list events or channels,
// so an array gathered from one counts only if it is larger than all ordinary arrays.
MatArray likeliest(std::vector<MatArray> arrays) {
  double largest = 0;
  for (const MatArray& array : arrays) {
    if (!array.is_gathered) largest = std::max(largest, value_count(array));
  }
  std::erase_if(arrays, [&](const MatArray& array) {
    return array.is_gathered && value_count(array) <= largest;
  });
  const std::vector<NamedShape> labels = labels_of(arrays);
  MatArray chosen = std::move(arrays[&choose_variable(labels, "") - labels.data()]);
  check_value_count({static_cast<Index>(std::min(value_count(chosen), 1e18))});
  return chosen;
}

// Like `likeliest`, but ignores the other fields of a FieldTrip struct, which only describe its
// trials. If the shapes give a tie, a FieldTrip or BNCI recording wins.
MatArray likeliest_data(std::vector<MatArray> arrays) {
  std::vector<std::string> owners;
  for (const MatArray& array : arrays) {
    const std::string& name = array.label.name;
    if (is_fieldtrip(array)) owners.push_back(name.substr(0, name.rfind('.') + 1));
  }
  for (const std::string& owner : owners) {
    std::erase_if(arrays, [&](const MatArray& array) {
      return array.label.name.starts_with(owner) && !is_fieldtrip(array);
    });
  }
  try {
    return likeliest(arrays);
  } catch (const InputError&) {
    std::vector<MatArray> recordings = arrays;
    std::erase_if(recordings,
                  [](const MatArray& array) { return !is_fieldtrip(array) && !is_bnci(array); });
    if (recordings.empty()) throw;
    return likeliest(std::move(recordings));
  }
}

NumericArray stacked_parts(const MatArray& array) {
  const auto stacked = [&](bool imaginary) {
    std::vector<double> values = array.parts[0].part(imaginary);
    for (std::size_t n = 1; n < array.parts.size(); ++n) {
      const std::vector<double> more = array.parts[n].part(imaginary);
      values.insert(values.end(), more.begin(), more.end());
    }
    return from_column_major(array.label.shape, values);
  };
  NumericArray result = stacked(false);
  if (std::ranges::any_of(array.parts, &MatValue::is_complex))
    result.imaginary = stacked(true).values;
  return result;
}

// Removes a suffix such as "(:,2)" and returns its column: 0 if there is none, -1 if it is invalid.
Index take_column(std::string& name) {
  const std::size_t start = name.rfind("(:,");
  if (start == std::string::npos) return 0;
  Index column = -1;
  const std::size_t digits = std::min(name.find_first_not_of(' ', start + 3), name.size());
  std::from_chars(name.data() + digits, name.data() + name.size(), column);
  name.erase(start);
  return column > 0 ? column : -1;
}

}  // namespace

FileContent read_mat(const Path& path, const std::string& variable, bool plain) {
  return mat_content(MatFile(path).root, path, variable, plain);
}

FileContent mat_content(const MatValue& root, const Path& path, const std::string& variable,
                        bool plain) {
  if (const auto set = find_eeglab_set(root)) {
    const bool named =
        variable.empty() || variable == "EEG" || variable == "EEG.data" || variable == "data";
    const bool bare =
        plain && !variable.empty() && set->field("data").kind == MatValue::Kind::numbers;
    const bool is_set = lower_case(path.extension().string()) == ".set";
    if (named && !bare && (is_set || !plain)) return read_eeglab(*set, path);
  }
  const std::vector<MatArray> arrays = numeric_arrays(root, variable);
  if (arrays.empty()) refuse_variable(labels_of(numeric_arrays(root, "")), variable);
  const MatArray array = likeliest_data(arrays);
  const bool bare = plain && !array.is_gathered;
  if (is_fieldtrip(array) && !bare) return read_fieldtrip(array);
  if (is_bnci(array) && !bare) return read_bnci(array);
  if (array.is_ragged) return read_ragged(array);
  NumericArray result = at_place(array.label.name, [&] { return stacked_parts(array); });
  if (arrays.size() > 1) result.notes = choice_notes(labels_of(arrays), array.label);
  return result;
}

std::vector<std::string> read_mat_labels(const Path& path, const std::string& variable) {
  const MatFile file(path);
  std::string name = variable;
  const Index column = take_column(name);
  std::vector<MatArray> arrays = numeric_arrays(file.root, name);
  if (arrays.empty()) arrays = find_mat_arrays(file.root, name);
  if (arrays.empty()) {
    std::vector<std::string> names;
    for (const MatArray& other : find_mat_arrays(file.root, "")) names.push_back(other.label.name);
    refuse("has no list of numbers or text", name.empty() ? "" : " named " + in_quotes(name), "; ",
           names.empty() ? "" : text("use ", listed_in_quotes(names, "or"), ", or "),
           "save string, categorical and table values with cellstr first");
  }
  const MatArray array = likeliest(std::move(arrays));
  std::vector<std::string> labels;
  for (const MatValue& part : array.parts) {
    std::vector<std::string> words = part.words();
    const Index rows = part.shape[0];
    if (column != 0) {
      if (column < 0 || column > std::ssize(words) / rows)
        refuse(in_quotes(name), " is ", describe_shape(part.shape), ", so it has no such column");
      words = {words.begin() + (column - 1) * rows, words.begin() + column * rows};
    } else if (!array.is_text()) {
      check_is_list(part.shape, text(", or one column of it as ", array.label.name, "(:,1)"));
    }
    labels.insert(labels.end(), words.begin(), words.end());
  }
  return labels;
}

std::vector<Path> mat_companions(const Path& path) {
  const MatFile file(path);
  const auto set = find_eeglab_set(file.root);
  std::vector<std::string> unreported;
  const auto samples = set ? eeglab_samples_file(*set, path, unreported) : std::nullopt;
  return samples ? std::vector{*samples} : std::vector<Path>();
}

}  // namespace bayesjd::internal
