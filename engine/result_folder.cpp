#include "bayesjd/engine/result_folder.hpp"

#include <unistd.h>

#include <array>
#include <ctime>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

namespace fs = std::filesystem;

// result.json is the last to appear and the first to go: it marks a whole result.
constexpr std::array result_files = {"draws/B.npy",
                                     "draws/eigenvalues.npy",
                                     "draws/noise_variance.npy",
                                     "draws/log_likelihood.npy",
                                     "simulated/matrices.npy",
                                     "figure-measures.svg",
                                     "figure-trace.svg",
                                     "figure-criterion.svg",
                                     "runs.csv",
                                     "run.json",
                                     "experiment.json",
                                     "result.json"};

[[noreturn]] void refuse_folder(const Path& path, const std::error_code& error) {
  refuse(path.string(), ": cannot be used as the result folder (", error.message(),
         "); choose another with --out");
}

Path make_new_folder(const std::string& label) {
  const std::time_t now = std::time(nullptr);
  std::tm local{};
  std::array<char, 32> stamp{};
  std::strftime(stamp.data(), stamp.size(), "%Y%m%d-%H%M%S", localtime_r(&now, &local));
  for (int attempt = 1;; ++attempt) {
    Path path =
        Path("results") / text(label, '-', stamp.data(), attempt == 1 ? "" : text('-', attempt));
    std::error_code error;
    if (fs::create_directories(path, error)) return path;
    if (error) refuse_folder(path, error);
  }
}

}  // namespace

ResultFolder::ResultFolder(const Path& path, const std::string& label, bool replace)
    : path_(path.empty() ? make_new_folder(label) : path),
      staging_(path_ / text(".staging-", getpid())),
      created_(path.empty()) {
  std::error_code error;
  for (const char* name : result_files) {
    if (!replace && fs::exists(path_ / name, error)) {
      refuse(path_.string(),
             ": already holds a result; add --force to replace it, or choose another --out");
    }
  }
  created_ = fs::create_directories(path_, error) || created_;
  if (!error) fs::create_directory(staging_, error);
  if (error) refuse_folder(path_, error);
}

ResultFolder::~ResultFolder() {
  std::error_code ignored;
  fs::remove_all(staging_, ignored);
  if (created_) rmdir(path_.c_str());  // only if it is empty
}

Path ResultFolder::stage(const std::string& name) const {
  Path file = staging_ / name;
  fs::create_directories(file.parent_path());
  return file;
}

void ResultFolder::publish() {
  fs::remove(path_ / result_files.back());
  for (const char* name : result_files) {
    const Path target = path_ / name;
    if (fs::exists(staging_ / name)) {
      fs::create_directories(target.parent_path());
      fs::rename(staging_ / name, target);
    } else {
      fs::remove(target);
    }
  }
}

}  // namespace bayesjd::internal
