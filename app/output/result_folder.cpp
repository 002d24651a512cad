#include "bayesjd/app/output/result_folder.hpp"

#include <unistd.h>

#include <iostream>
#include <mutex>

#include "bayesjd/app/output/publication.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/engine/storage/checkpoint_files.hpp"

namespace bayesjd::internal {
namespace {

constexpr const char* default_parent = "results";
constexpr const char* lock_name = ".lock";

// This is not one of the result's warnings, since a result must not depend on where it is written.
void warn_of_no_lock(const Path& folder, const std::error_code& error) {
  static std::once_flag once;
  std::call_once(once, [&] {
    std::cerr << text("warning: ", folder.string(), ": cannot be locked (", error.message(),
                      "), so a second run in this folder would go unnoticed and could damage the "
                      "result; start only one\n");
  });
}

Path make_new_folder(const std::string& label) {
  const std::string stamp = time_stamp();
  for (int attempt = 1;; ++attempt) {
    Path path =
        Path(default_parent) / text(label, '-', stamp, attempt == 1 ? "" : text('-', attempt));
    std::error_code error;
    if (make_folders(path, error)) return path;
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
    if (lock->unsupported()) warn_of_no_lock(folder, lock->unsupported());
    return lock;
  } catch (const std::system_error& error) {
    refuse_folder(folder, error.code());
  }
}

void settle_folder(const Path& folder) {
  if (!has_cut_publication(folder)) return;
  const auto lock = lock_folder(folder, lock_name);
  complete_publication(folder);
}

ResultFolder::ResultFolder(const Path& path, const std::string& label, bool replace) {
  std::error_code error;
  const bool had_results = std::filesystem::exists(default_parent, error);
  path_ = path.empty() ? make_new_folder(label) : path;
  staging_ = staging_in(path_);
  if (make_folders(path_, error) || path.empty()) created_.push_back(path_);
  if (path.empty() && !had_results) created_.emplace_back(default_parent);
  if (error) refuse_folder(path_, error);
  lock_ = lock_folder(path_, lock_name);
  complete_publication(path_);

  const std::vector<Path> earlier = result_files_in(path_);
  if (!replace && !earlier.empty()) {
    refuse(path_.string(), ": already holds ", earlier.back().string(),
           "; add --force to replace that result, or choose another --out");
  }
  if (!replace && latest_checkpoint(path_)) {
    refuse(path_.string(),
           ": holds an unfinished run; go on with `bayesjd resume`, or add --force to start again");
  }
  std::filesystem::remove_all(staging_, error);  // a killed run may have left it
}

ResultFolder::~ResultFolder() {
  std::error_code ignored;
  std::filesystem::remove_all(staging_, ignored);
  lock_.reset();
  for (const Path& folder : created_) rmdir(folder.c_str());  // only if it is empty
}

Path ResultFolder::stage(const std::string& name) const {
  Path file = staging_ / name;
  std::error_code error;
  std::filesystem::create_directories(file.parent_path(), error);
  if (error) fail_to_write(file, error);
  return file;
}

void ResultFolder::publish() {
  publish_staged(path_);
}

}  // namespace bayesjd::internal
