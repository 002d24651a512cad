// To replace a result, the staging folder is renamed twice. Its name says what is left to do, and
// each step can be repeated:
//
//   .staging     not yet whole; the next run discards it
//   .replacing   whole and on disk; the earlier result is being removed
//   .arriving    the earlier result is gone; these files are being moved in
#include "bayesjd/app/output/publication.hpp"

#include <fnmatch.h>

#include <map>

#include "bayesjd/app/output/stored.hpp"
#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/interrupt.hpp"
#include "bayesjd/engine/storage/checkpoint_files.hpp"
#include "bayesjd/samplers/registry.hpp"

namespace bayesjd::internal {
namespace {

namespace fs = std::filesystem;

constexpr const char* replacing = ".replacing";
constexpr const char* arriving = ".arriving";

// The last two files mark a complete result, so they are moved in last and removed first.
std::vector<Path> result_files() {
  std::vector<Path> files;
  for (const std::string& name : draw_names()) files.emplace_back("draws/" + name + ".npy");
  for (const char* name : resample_names) files.emplace_back(text("resamples/", name, ".npy"));
  files.insert(files.end(), {"fitted/matrices.npy",
                             "fitted/axes.npy",
                             "simulated/matrices.npy",
                             "scores.npy",
                             "scores.csv",
                             "features.npy",
                             "features.csv",
                             "log_powers.npy",
                             "log_powers.csv",
                             "corrected_log_powers.npy",
                             "corrected_log_powers.csv",
                             "eigenvalues.npy",
                             "eigenvalues.csv",
                             "sources.npy",
                             "source-[0-9]*.wav",
                             "figure-*.svg",
                             "runs.csv",
                             "report.html",
                             "run.json",
                             "experiment.json",
                             "result.json"});
  return files;
}

std::vector<Path> names_in(const Path& folder) {
  std::vector<Path> names;
  std::error_code absent;
  for (const auto& entry : fs::directory_iterator(folder, absent))
    names.push_back(entry.path().filename());
  return names;
}

bool is_mark(const Path& name) {
  return name == "result.json" || name == "experiment.json";
}

bool holds_result(const Path& folder) {
  const std::vector<Path> names = result_files_in(folder);
  return !names.empty() && is_mark(names.back());
}

Path checkpoint_state_in(const Path& folder) {
  return main_checkpoint(folder) / checkpoint_state_name;
}

void sync_folders_of(const std::vector<Path>& names, const Path& folder) {
  std::set<Path> parents;
  for (const Path& name : names) parents.insert((folder / name).parent_path());
  for (const Path& parent : parents) sync_to_disk(parent);
}

// Keeps either the files that mark a complete result, or all the others.
std::vector<Path> only(bool marks, std::vector<Path> names) {
  std::erase_if(names, [&](const Path& name) { return is_mark(name) != marks; });
  return names;
}

void remove_result(const Path& folder) {
  for (const bool marks : {true, false}) {
    const std::vector<Path> names = only(marks, result_files_in(folder));
    for (const Path& name : names) fs::remove(folder / name);
    sync_folders_of(names, folder);
  }
  prune_checkpoints(folder);
}

void rename_on_disk(const Path& from, const Path& to) {
  fs::rename(from, to);
  sync_to_disk(to.parent_path());
}

// Falls back to copying, since draws/ or checkpoint/ may be a link to another disk.
void move_file(const Path& from, const Path& to) {
  std::error_code error;
  fs::rename(from, to, error);
  if (error == std::errc::cross_device_link) {
    const Path copy = to.parent_path() / ".moved.part";
    if (fs::copy_file(from, copy, fs::copy_options::overwrite_existing, error)) {
      sync_to_disk(copy);
      rename_on_disk(copy, to);
      fs::remove(from);
    }
  }
  if (error) fail_to_write(to, error);
}

// The checkpoint comes last, since it relies on the result's draws.
void move_result(const Path& from, const Path& folder) {
  const auto move = [&](const std::vector<Path>& names) {
    for (const Path& name : names) {
      fs::create_directories((folder / name).parent_path());
      move_file(from / name, folder / name);
    }
    sync_folders_of(names, folder);
  };
  for (const bool marks : {false, true}) move(only(marks, result_files_in(from)));
  if (!fs::exists(checkpoint_state_in(from))) return;
  make_folders(main_checkpoint(folder));
  move({checkpoint_state_in("")});
}

}  // namespace

std::vector<Path> result_files_in(const Path& folder) {
  std::map<Path, std::vector<Path>> listings;
  std::vector<Path> found;
  for (const Path& pattern : result_files()) {
    const auto [listing, is_new] = listings.try_emplace(pattern.parent_path());
    if (is_new) listing->second = names_in(folder / listing->first);
    for (const Path& name : listing->second) {
      if (fnmatch(pattern.filename().c_str(), name.c_str(), 0) == 0)
        found.push_back(listing->first / name);
    }
  }
  return found;
}

Path staging_in(const Path& folder) {
  return folder / ".staging";
}

void publish_staged(const Path& folder) {
  const Path staging = staging_in(folder);
  const bool has_checkpoint = fs::exists(checkpoint_state_in(staging));
  std::vector<Path> names = result_files_in(staging);
  if (has_checkpoint) names.push_back(checkpoint_state_in(""));
  for (const Path& name : names) {
    poll_interrupt();
    sync_to_disk(staging / name);
  }
  if (holds_result(folder)) {
    sync_folders_of(names, staging);
    rename_on_disk(staging, folder / replacing);
    return complete_publication(folder);
  }
  // The folder holds no result, so nothing is cleared: files with those names may be the user's.
  const bool ends_a_run = holds_result(staging);
  move_result(staging, folder);
  if (ends_a_run)
    prune_checkpoints(folder,
                      has_checkpoint ? std::set<Path>{checkpoint_state_name} : std::set<Path>());
}

bool has_cut_publication(const Path& folder) {
  std::error_code absent;
  return fs::exists(folder / replacing, absent) || fs::exists(folder / arriving, absent);
}

void complete_publication(const Path& folder) {
  if (!has_cut_publication(folder)) return;
  if (fs::exists(folder / replacing)) {
    remove_result(folder);
    rename_on_disk(folder / replacing, folder / arriving);
  }
  move_result(folder / arriving, folder);
  fs::remove_all(folder / arriving);
}

}  // namespace bayesjd::internal
