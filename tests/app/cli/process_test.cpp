// The program among other processes: signals, streams and locks.
#include <future>

#include "bayesjd/core/platform/interrupt.hpp"
#include "support.hpp"

namespace bayesjd::test {
namespace {

constexpr const char* two_matrices = "[[[1, 0], [0, 2]], [[2, 1], [1, 1]]]";

}  // namespace

TEST_CASE("Ctrl-C ends a shell's loop, and a shell sees 130") {
  const Sandbox box;
  box.write("x.json", two_matrices);
  // As a terminal does, this signals the whole process group.
  box.write("loop.sh", R"sh(
    (until [ -e 1/checkpoint/state.bin ] || ((SECONDS > 60)); do sleep 0.01; done; kill -INT 0) &
    eval "$1"
    for warmup in 1000000000 1; do
      "$bayesjd" fit x.json --quiet --warmup $warmup --draws 5 --out $((++n))
      echo $?
    done)sh");
  const std::string bash = "rm -rf 1 && setsid --wait env --default-signal=INT bash loop.sh ";
  CHECK_CONTAINS(box.shell(bash).err, "`bayesjd resume` on this folder goes on");
  CHECK_FALSE(std::filesystem::exists(box / "2"));
  CHECK(box.shell(bash + "'trap : INT'").out.starts_with("130\n"));
}

TEST_CASE("an interruption does not wait for a reader that cannot hear it") {
  const InterruptCheck at_once = [] { return true; };
  const InterruptScope scope(&at_once);
  std::promise<void> release;
  const auto deaf = [released = release.get_future().share()] {
    released.wait_for(std::chrono::seconds(30));
  };
  CHECK_THROWS_AS(run_abandonable(deaf), Interrupted);
  release.set_value();
}

TEST_CASE("output that cannot be written is a failure, and goes to no other file" * linux_only()) {
  const Sandbox box;
  box.write("x.json", two_matrices);
  for (const std::string command :
       {"--version", "fit --help", "fit x.json --draws 5 --force --out out", "resume out",
        "export out --force"}) {
    for (const std::string redirection : {" >/dev/full", " >&-"}) {
      INFO(command, redirection);
      const Execution execution = box.run(command + redirection);
      CHECK(execution.exit_code == 1);
      CHECK_CONTAINS(execution.err, "standard output cannot be written");
    }
  }
}

TEST_CASE("where the file system has no locks, a run says so once and goes on" * linux_only()) {
  const Sandbox box;
  box.write("x.json", two_matrices);
  box.write("y.json", two_matrices);
  box.write("config.json", R"({"stop": {"draws": 5}})");
  for (const std::string command :
       {"fit x.json --out one", "batch config.json x.json y.json --out two"}) {
    const Execution execution = box.run_with("FAULT_NO_LOCKS=1", command + " --quiet --draws 5");
    CHECK(execution.exit_code == 0);
    CHECK_CONTAINS(execution.err, "cannot be locked (No locks available)");
    CHECK(std::count(execution.err.begin(), execution.err.end(), '\n') == 1);
  }
}

}  // namespace bayesjd::test
