// What a result folder holds after a refusal, a kill, a loss of power or a full disk.
#include <iostream>
#include <set>

#include "bayesjd/app/jobs/job.hpp"
#include "bayesjd/app/settings/config_json.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

constexpr const char* two_models =
    R"({"data": {"simulate": {"size": 3, "components": 2, "count": 9}}, "model": {"components": [1, 2]},
        "stop": {"draws": 140}, "robust": {"resamples": 0}, "checkpoint_seconds": 0})";
constexpr const char* other_files =
    R"({"data": {"simulate": {"size": 3, "count": 2}}, "analysis": "cpca", "stop": {"draws": 20},
        "robust": {"resamples": 0}})";
constexpr const char* fit_into_out = "run new.json --quiet --threads 1 --out out";
constexpr int killed = 128 + 9;

using Files = std::map<std::string, std::string>;

// All but run.json, which holds times.
Files files_in(const Path& folder) {
  Files files;
  for (const auto& entry : std::filesystem::recursive_directory_iterator(folder)) {
    if (entry.is_regular_file() && entry.path().filename() != "run.json")
      files[entry.path().lexically_relative(folder)] = contents(entry.path());
  }
  return files;
}

// A finished checkpoint also counts its writes. The other two are what a kill may leave behind.
bool has_only_result_of(const Path& folder, const Path& model) {
  std::array both = {files_in(folder), files_in(model)};
  for (Files& files : both) {
    std::erase_if(files, [](const auto& file) {
      return file.first.starts_with("checkpoint/") || file.first == ".lock";
    });
  }
  return both[0] == both[1];
}

bool includes(const Files& whole, const Files& part) {
  return std::includes(whole.begin(), whole.end(), part.begin(), part.end());
}

// Makes the folders old/ and new/.
void fit_both(const Sandbox& box) {
  box.write("old.json", other_files);
  box.write("new.json", two_models);
  REQUIRE(box.run("run old.json --out old").exit_code == 0);
  REQUIRE(box.run("run new.json --out new").exit_code == 0);
}

struct Step {
  std::string call;
  Path path;
  Path target;
};

std::vector<Step> logged_steps(const Sandbox& box) {
  std::vector<Step> steps;
  std::istringstream log(contents(box / "log"));
  for (std::string line; std::getline(log, line);) {
    std::array<std::string, 3> words;
    std::istringstream cells(line);
    for (std::string& word : words) std::getline(cells, word, '\t');
    steps.push_back({words[0], words[1], words[2]});
  }
  return steps;
}

// Follows what a loss of power could undo: the content of a file, and the names in a folder, until
// each is synced. Returns the steps that relied on such a thing.
std::vector<std::string> unsafe_steps(const std::vector<Step>& steps) {
  std::set<Path> unsynced;
  std::vector<std::string> faults;
  const auto hidden = [](const Path& path) { return contains(path.string(), "/."); };
  const auto rely_on_all = [&](const std::string& when, bool hidden_too) {
    for (const Path& path : unsynced) {
      if (hidden_too || !hidden(path)) faults.push_back(text(when, " before a sync of ", path));
    }
  };
  for (const auto& [call, path, target] : steps) {
    const std::string name = (call == "rename" ? target : path).filename();
    if (call == "write") unsynced.insert(path);
    if (call == "sync") unsynced.erase(path);
    if (call == "mkdir" && !hidden(path)) unsynced.insert(path.parent_path());
    if (call == "remove" && !hidden(path)) rely_on_all("removing " + name, false);
    if (call != "rename") continue;
    if (name == ".replacing") rely_on_all("giving up the old result", true);
    if (!hidden(target) && (name == "result.json" || name == "state.bin")) rely_on_all(name, false);
    if (unsynced.erase(path) > 0) unsynced.insert(target);
    if (unsynced.contains(target) && !hidden(target)) faults.push_back(name + " is not synced");
    if (!hidden(target.parent_path()) || contains(target.string(), "/.staging/"))
      unsynced.insert(target.parent_path());
  }
  rely_on_all("the end", false);
  return faults;
}

}  // namespace

TEST_CASE("a refused run leaves every file of the earlier one, finished or not" * linux_only()) {
  const Sandbox box;
  fit_both(box);
  box.write("signed.json", "[[[1, 0], [0, -1]], [[2, 0], [0, 1]]]");
  box.copy("old", "both");
  for (const std::string out : {"unfinished", "both"}) {
    REQUIRE(box.run_with("FAULT_KILL_AT=40", "run new.json --threads 1 --force --out " + out)
                .exit_code == killed);
    std::filesystem::remove(box / out / ".lock");
  }
  for (const std::string out : {"new", "unfinished", "both"}) {
    INFO(out);
    const Files before = files_in(box / out);
    check_refused(box.run("fit signed.json --sample-sizes 50 --force --out " + out),
                  "no covariance");
    check_refused(box.run("run new.json --draws 1e9 --force --out " + out), "over the limit");
    check_refused(box.run("resume --draws 1e9 " + out), "over the limit");
    CHECK((files_in(box / out) == before));
    CHECK(box.run("resume " + out).exit_code == 0);
    CHECK(has_only_result_of(box / out, box / "new"));
  }
}

TEST_CASE(
    "a run that is refused after it began gives way to the earlier one, and to the user's files") {
  const Sandbox box;
  fit_both(box);
  box.write("old/checkpoint/weights.bin", "mine");
  const Files before = files_in(box / "old");
  const Hooks refusing{[](const Progress& /*progress*/) { refuse("too late"); }};
  const Job job{parse_config(parse_json(two_models), ""), "new", box / "old", Earlier::replace};
  CHECK_REFUSED(run_job(job, refusing), "too late");
  CHECK((files_in(box / "old") == before));
  run_without_checkpoint(job, {});
  CHECK(files_in(box / "old/checkpoint") == Files{{"weights.bin", "mine"}});
}

TEST_CASE("after SIGKILL at every step on disk, a resumed run has the bytes of an undisturbed one" *
          linux_only()) {
  const Sandbox box;
  fit_both(box);
  REQUIRE(box.run_with("FAULT_LOG=log", fit_into_out).exit_code == 0);
  const std::vector<Step> steps = logged_steps(box);
  std::map<std::string, int> half_written;
  bool resumable = false;
  for (std::size_t n = 0; n < steps.size(); ++n) {
    INFO(steps[n].call, ' ', steps[n].path);
    if (resumable && steps[n].call != "sync") {  // which leaves what the next step finds
      std::filesystem::remove_all(box / "out");
      REQUIRE(box.run_with(text("FAULT_KILL_AT=", n + 1), fit_into_out).exit_code == killed);
      for (const auto& file : files_in(box / "out"))
        half_written[Path(file.first).begin()->string()] +=
            steps[n].call == "write" && file.first.ends_with(".part") ? 1 : 0;
      REQUIRE(box.run_with("", text("resume out --checkpoint-seconds 60 --threads ", 1 + n % 3))
                  .exit_code == 0);
      CHECK(has_only_result_of(box / "out", box / "new"));
    }
    resumable = resumable || steps[n].target.filename() == "state.bin";
  }
  CHECK(half_written["checkpoint"] >= 10);
  CHECK(half_written[".staging"] >= 8);
}

TEST_CASE("after SIGKILL at every step of a replacement, the old result or the new one is whole" *
          linux_only()) {
  const Sandbox box;
  fit_both(box);
  const Files old_files = files_in(box / "old");
  const std::string replace = text(fit_into_out, " --force --checkpoint-seconds 60");
  box.copy("old", "out");
  REQUIRE(box.run_with("FAULT_LOG=log", replace).exit_code == 0);
  const std::vector<Step> steps = logged_steps(box);
  std::array<int, 2> old_is_whole{};
  for (std::size_t n = 0; n < steps.size(); ++n) {
    if (steps[n].call == "sync") continue;
    INFO(steps[n].call, ' ', steps[n].path);
    box.copy("old", "out");
    REQUIRE(box.run_with(text("FAULT_KILL_AT=", n + 1), replace).exit_code == killed);
    const bool whole = includes(files_in(box / "out"), old_files);
    ++old_is_whole[whole ? 1 : 0];
    if (whole && !std::filesystem::exists(box / "out/checkpoint/next/state.bin")) continue;
    const Execution resumed = box.run_with("", "resume out");
    REQUIRE(resumed.exit_code == 0);
    CHECK((whole || contains(resumed.out, "Nothing to do")));
    CHECK(has_only_result_of(box / "out", box / "new"));
  }
  CHECK(old_is_whole[0] >= 10);
  CHECK(old_is_whole[1] >= 10);
}

TEST_CASE("nothing is removed, or marked as whole, before what stands in for it is on disk" *
          linux_only()) {
  const Sandbox box;
  fit_both(box);
  box.write("x.npy", contents(box / "new/simulated/matrices.npy"));
  for (const std::string command :
       {"run new.json --out a/b", "resume a/b --draws 200", "export a/b",
        "apply a/b x.npy --out x.csv", "apply a/b x.npy --out c", "run old.json --out a/b --force",
        "batch new.json x.npy --out d"}) {
    INFO(command);
    REQUIRE(box.run_with("FAULT_LOG=log", command).exit_code == 0);
    std::vector<Step> steps = logged_steps(box);
    CHECK(listed(unsafe_steps(steps), "and") == "");
    std::erase_if(steps, [](const Step& step) { return step.call == "sync"; });
    CHECK_FALSE(unsafe_steps(steps).empty());
  }
}

TEST_CASE("a disk that fills up at any point costs neither the old result nor the run" *
          linux_only()) {
  const Sandbox box;
  const auto on_small_disk = [&](int kib, const std::string& command) {
    return box.shell("unshare --user --map-root-user --mount sh -c " +
                     shell_word(text("mkdir -p disk && mount -t tmpfs -o size=", kib,
                                     "k none disk && ", command)));
  };
  if (on_small_disk(4, "true").exit_code != 0) {
    std::cout << "SKIPPED: this system lets no user mount a small disk\n";
    return;
  }
  fit_both(box);
  const Files old_files = files_in(box / "old");
  std::set<std::string> failed_in;
  const auto used = static_cast<int>(4 * (old_files.size() + 2) +
                                     box.shell("cat old/*.* old/*/*").out.size() / 1024);
  for (int kib = used;; kib += 64) {
    const Execution run = on_small_disk(
        kib,
        R"(cp -r old disk/out && "$bayesjd" run new.json --quiet --force --out disk/out; code=$?; )"
        "rm -rf out; cp -r disk/out out; exit $code");
    if (run.exit_code == 0) break;
    REQUIRE(run.exit_code == 1);
    CHECK_CONTAINS(run.err, "(No space left on device); free some space");
    failed_in.insert(contains(run.err, ".staging") ? "result" : "checkpoint");
    CHECK(includes(files_in(box / "out"), old_files));
    CHECK(box.run_with("", "resume out").exit_code == 0);
    CHECK(has_only_result_of(box / "out", box / "new"));
  }
  CHECK(failed_in.size() == 2);

  const Execution linked = on_small_disk(
      4096,
      R"(mkdir -p linked disk/a disk/b && ln -s ../disk/a linked/draws && ln -s ../disk/b linked/checkpoint && )"
      R"("$bayesjd" run new.json --out linked && cmp disk/a/B.npy new/draws/B.npy && "$bayesjd" resume linked)");
  CHECK_CONTAINS(linked.out + linked.err, "Nothing to do");

  const Execution spilled =
      on_small_disk(64, R"("$bayesjd" run new.json --quiet --memory-mib 0 --out disk)");
  CHECK(spilled.exit_code == 1);
  CHECK_CONTAINS(spilled.err, "(No space left on device); free some space");
}

}  // namespace bayesjd::test
