#include "bayesjd/app/output/export.hpp"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "bayesjd/app/output/result_folder.hpp"
#include "bayesjd/app/output/stored.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/data/formats/read.hpp"
#include "bayesjd/samplers/registry.hpp"

namespace bayesjd::internal {
namespace {

struct DrawColumn {
  std::string stan_name;  // B.2.1
  std::string r_name;     // B[2,1]
  const double* first;
  Index stride;
};

// The columns are numbered from 1 and in column-major order, as Stan writes them.
void add_columns(const std::string& name, const NumericArray& array,
                 std::vector<DrawColumn>& columns) {
  const std::size_t axes = array.shape.size() - 2;
  const Index rows = axes > 0 ? array.shape[2] : 1;
  const Index width = axes > 1 ? array.shape[3] : 1;
  for (Index j = 0; j < width; ++j) {
    for (Index i = 0; i < rows; ++i) {
      const auto indices = [&](char between) {
        return axes == 1 ? text(i + 1) : text(i + 1, between, j + 1);
      };
      columns.push_back({axes == 0 ? name : text(name, '.', indices('.')),
                         axes == 0 ? name : text('"', name, '[', indices(','), "]\""),
                         &array.values[i * width + j], rows * width});
    }
  }
}

std::string joined(const std::vector<DrawColumn>& columns,
                   const std::function<std::string(const DrawColumn&)>& cell) {
  std::string line;
  for (const DrawColumn& column : columns) line.append(cell(column)).push_back(',');
  line.back() = '\n';
  return line;
}

// "fixed_param" is Stan's name for a sampler that has no step size to report. Older readers take
// these settings from the comments, and newer ones from the JSON file beside them.
// No warm-up is exported, but some readers refuse a count of 0.
void write_stan_settings(const Path& file, AtomicFile& csv, Index chain, Index draws) {
  csv.write(
      text("# stan_version_major = 2\n# stan_version_minor = 36\n# stan_version_patch = 0\n"
           "# model = bayesjd\n",
           "# method = sample\n#   sample\n#     num_samples = ", draws,
           "\n#     num_warmup = 1\n#     save_warmup = 0\n",
           "#     thin = 1\n#     algorithm = fixed_param\n# id = ", chain,
           "\n# output\n#   file = ", file.filename().string(), '\n'));
  Json settings = parse_json(
      R"({"stan_major_version": "2", "stan_minor_version": "36", "stan_patch_version": "0", "model_name": "bayesjd",
      "method": {"value": "sample", "sample": {"num_warmup": 1, "save_warmup": false, "thin": 1, "num_chains": 1, "algorithm": {"value": "fixed_param"}}}})");
  settings["method"]["sample"]["num_samples"] = draws;
  settings["id"] = chain;
  settings["output"]["file"] = file.filename().string();
  write_file(file.parent_path() / (file.stem().string() + "_config.json"), format_json(settings),
             Durability::disk);
}

bool was_kept(const Json& run, const std::string& name) {
  const Json::json_pointer key("/config/keep_draws");
  if (!run.contains(key) || !run.at(key).is_array()) return true;
  return std::find(run.at(key).begin(), run.at(key).end(), name) != run.at(key).end();
}

// The first array is lp__, with the axes chain and draw. The others have up to two more.
using NamedArrays = std::vector<std::pair<std::string, NumericArray>>;

// The readers of these files know only real numbers, so a complex array becomes two.
void add_array(const std::string& name, NumericArray array, NamedArrays& arrays) {
  if (array.imaginary.empty()) return void(arrays.emplace_back(name, std::move(array)));
  arrays.push_back({name + "_real", {array.shape, std::move(array.values)}});
  arrays.push_back({name + "_imag", {array.shape, std::move(array.imaginary)}});
}

NumericArray read_stored_array(const Path& path) {
  return at_place(path.string(),
                  [&] { return to_array(read_data(path, {.takes_complex = true})); });
}

// Resamples have no log-likelihood, so lp__ is 0, as in Stan's runs without a density.
NamedArrays read_resamples(const Path& result) {
  const Json stored = read_stored(result / "result.json", result_format_version);
  const Json::json_pointer key("/check/resamples");
  const Index count =
      stored.contains(key) && stored.at(key).is_number_integer() ? stored.at(key).get<Index>() : 0;
  if (count <= 0 || !std::filesystem::exists(result / "resamples/eigenvalues.npy")) {
    refuse(result.string(),
           ": holds no resamples; add them with `bayesjd resume` and --resamples 100");
  }
  NamedArrays arrays = {{"lp__", {{1, count}, {}}}};
  for (const char* name : resample_names) {
    if (!stored.contains(Json::json_pointer(text('/', name, "/robust_sd")))) continue;
    const Path path = result / text("resamples/", name, ".npy");
    NumericArray array = read_stored_array(path);
    if (array.shape.size() != 3 || array.shape[0] != count) {
      refuse(path.string(), ": is ", describe_shape(array.shape), ", but the result has ", count,
             " resamples; run the fit again");
    }
    array.shape.insert(array.shape.begin(), 1);
    add_array(name, std::move(array), arrays);
    arrays[0].second.values.assign(count, 0);
  }
  if (arrays.size() == 1)
    refuse(result.string(), ": result.json has no robust fields; run the fit again");
  return arrays;
}

NamedArrays read_draws(const Path& result) {
  NamedArrays arrays;
  const Json stored = read_stored(result / "result.json", result_format_version);
  const Json models = stored.value("models", Json());
  const auto has_no_draws = [](const Json& model) {
    return model.is_object() && model.value("draws_per_chain", Json()) == 0;
  };
  if (!models.empty() && std::all_of(models.begin(), models.end(), has_no_draws))
    refuse(result.string(),
           ": holds the mode alone, and no draws; make them with `bayesjd resume` and --ess 400, "
           "or export any resamples with --robust");
  const Json run = read_stored(result / "run.json", run_format_version);
  const Json basis = stored.value("basis", Json(every_kind().front()->name));
  std::vector<Quantity> quantities = stored_among(at_place(result.string(), [&] {
    return find_kind(basis.is_string() ? basis.get<std::string>() : "").quantities;
  }));
  std::rotate(quantities.begin(), quantities.end() - 1,
              quantities.end());  // Stan starts with lp__.
  for (const Quantity& quantity : quantities) {
    const std::string& name = quantity.name;
    const bool is_empty = quantity.has_axis("component") && stored.value("components", Json()) == 0;
    if (!arrays.empty() && (!was_kept(run, name) || !stored.contains(name) || is_empty)) continue;
    const Path path = result / text("draws/", name, ".npy");
    NumericArray array = read_stored_array(path);
    add_array(arrays.empty() ? "lp__" : name, std::move(array), arrays);
    const std::vector<Index>& shape = arrays.back().second.shape;
    if (shape.size() < 2 || shape.size() > 4 ||
        !std::equal(shape.begin(), shape.begin() + 2, arrays[0].second.shape.begin())) {
      refuse(path.string(), ": is ", describe_shape(shape),
             ", which does not fit the other draws; run the fit again");
    }
  }
  return arrays;
}

}  // namespace

Path export_draws(const Path& result, const Path& out, bool replace, bool robust) {
  settle_folder(result);
  const auto arrays = robust ? read_resamples(result) : read_draws(result);
  std::vector<DrawColumn> columns;
  for (const auto& [name, array] : arrays) add_columns(name, array, columns);
  const Index chains = arrays[0].second.shape[0];
  const Index draws = arrays[0].second.shape[1];

  // Stan's readers take the timing lines as the end of the draws. Chains share threads, so each
  // chain reports the time of the whole fit.
  const Json times = read_stored(result / "run.json", run_format_version).value("seconds", Json());
  const std::string seconds = on_one_line(times.contains("fit") ? times["fit"] : Json(0));

  Path folder = out.empty() ? result / "export" : out;
  if (!replace && std::filesystem::exists(folder / "draws.csv"))
    refuse(folder.string(), ": already holds an export; add --force to replace it");
  std::error_code error;
  make_folders(folder / "stan", error);
  if (error) refuse_folder(folder, error);
  AtomicFile table(folder / "draws.csv");
  table.write(".chain,.iteration,.draw," +
              joined(columns, [](const DrawColumn& column) { return column.r_name; }));
  for (Index chain = 0; chain < chains; ++chain) {
    const Path file = folder / text("stan/chain_", chain + 1, ".csv");
    AtomicFile csv(file);
    write_stan_settings(file, csv, chain + 1, draws);
    csv.write(joined(columns, [](const DrawColumn& column) { return column.stan_name; }));
    for (Index draw = 0; draw < draws; ++draw) {
      const Index n = chain * draws + draw;
      const std::string line = joined(columns, [&](const DrawColumn& column) {
        return decimal(column.first[n * column.stride]);
      });
      csv.write(line);
      table.write(text(chain + 1, ',', draw + 1, ',', n + 1, ',', line));
    }
    csv.write(text("# \n#  Elapsed Time: 0 seconds (Warm-up)\n#                ", seconds,
                   " seconds (Sampling)\n#                ", seconds, " seconds (Total)\n# \n"));
    csv.commit(Durability::disk);
  }
  // An earlier export may have had more chains.
  for (Index chain = chains + 1;
       std::filesystem::remove(folder / text("stan/chain_", chain, ".csv")); ++chain) {
    std::filesystem::remove(folder / text("stan/chain_", chain, "_config.json"));
  }
  table.commit(Durability::disk);
  return folder;
}

}  // namespace bayesjd::internal
