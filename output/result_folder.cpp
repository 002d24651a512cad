#include "bayesjd/output/result_folder.hpp"

#include <fnmatch.h>
#include <unistd.h>

#include <algorithm>
#include <array>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

namespace fs = std::filesystem;

constexpr const char* default_parent = "results";

// The last two mark a whole result, so they are the last to appear and the first to go.
constexpr std::array result_files = {"draws/B.npy",
                                     "draws/eigenvalues.npy",
                                     "draws/noise_variance.npy",
                                     "draws/remaining_variance.npy",
                                     "draws/filters.npy",
                                     "draws/log_likelihood.npy",
                                     "simulated/matrices.npy",
                                     "scores.npy",
                                     "scores.csv",
                                     "features.npy",
                                     "features.csv",
                                     "eigenvalues.npy",
                                     "eigenvalues.csv",
                                     "sources.npy",
                                     "source-[0-9]*.wav",
                                     "figure-*.svg",
                                     "runs.csv",
                                     "report.html",
                                     "run.json",
                                     "experiment.json",
                                     "result.json"};

// Relative to `folder`, in the order above.
std::vector<Path> result_files_in(const Path& folder) {
  std::vector<Path> found;
  for (const Path pattern : result_files) {
    std::error_code absent;
    for (const auto& entry : fs::directory_iterator(folder / pattern.parent_path(), absent)) {
      const Path name = entry.path().filename();
      if (fnmatch(pattern.filename().c_str(), name.c_str(), 0) == 0)
        found.push_back(pattern.parent_path() / name);
    }
  }
  return found;
}

Path make_new_folder(const std::string& label) {
  const std::string stamp = time_stamp();
  for (int attempt = 1;; ++attempt) {
    Path path =
        Path(default_parent) / text(label, '-', stamp, attempt == 1 ? "" : text('-', attempt));
    std::error_code error;
    if (fs::create_directories(path, error)) return path;
    if (error) refuse_folder(path, error);
  }
}

}  // namespace

void refuse_folder(const Path& path, const std::error_code& error) {
  refuse(path.string(), ": cannot be used as the result folder (", error.message(),
         "); choose another with --out");
}

std::unique_ptr<FileLock> lock_folder(const Path& folder, const std::string& name) {
  try {
    auto lock = std::make_unique<FileLock>(folder / name, FileLock::Wait::no);
    if (!lock->held())
      refuse(folder.string(),
             ": is in use by another bayesjd; wait for it or stop it, or choose another --out");
    return lock;
  } catch (const std::system_error& error) {
    refuse_folder(folder, error.code());
  }
}

ResultFolder::ResultFolder(const Path& path, const std::string& label, bool replace) {
  std::error_code error;
  const bool had_results = fs::exists(default_parent, error);
  path_ = path.empty() ? make_new_folder(label) : path;
  staging_ = path_ / ".staging";
  if (fs::create_directories(path_, error) || path.empty()) created_.push_back(path_);
  if (path.empty() && !had_results) created_.emplace_back(default_parent);
  if (error) refuse_folder(path_, error);
  lock_ = lock_folder(path_, ".lock");

  const std::vector<Path> earlier = result_files_in(path_);
  holds_result_ = !earlier.empty() && earlier.back().extension() == ".json";
  if (!replace && !earlier.empty()) {
    refuse(path_.string(), ": already holds ", earlier.back().string(),
           "; add --force to replace that result, or choose another --out");
  }
  if (!replace && fs::exists(path_ / "checkpoint/state.bin", error)) {
    refuse(path_.string(),
           ": holds an unfinished run; go on with `bayesjd resume`, or add --force to start again");
  }
  fs::remove_all(staging_, error);  // of a run that was killed
}

ResultFolder::~ResultFolder() {
  std::error_code ignored;
  fs::remove_all(staging_, ignored);
  lock_.reset();
  for (const Path& folder : created_) rmdir(folder.c_str());  // only if it is empty
}

Path ResultFolder::stage(const std::string& name) const {
  Path file = staging_ / name;
  fs::create_directories(file.parent_path());
  return file;
}

void ResultFolder::publish() {
  // Without a result around them, files with these names may be the user's own.
  const std::vector<Path> earlier = holds_result_ ? result_files_in(path_) : std::vector<Path>();
  for (auto name = earlier.rbegin(); name != earlier.rend(); ++name) fs::remove(path_ / *name);
  for (const Path& name : result_files_in(staging_)) {
    fs::create_directories((path_ / name).parent_path());
    fs::rename(staging_ / name, path_ / name);
  }
}

}  // namespace bayesjd::internal
