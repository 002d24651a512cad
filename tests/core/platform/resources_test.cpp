// The limits of containers and of cluster jobs, on copies of the kernel's files.
#include "bayesjd/core/platform/resources.hpp"

#include "bayesjd/data/formats/arrays/npy.hpp"
#include "process.hpp"

namespace bayesjd::test {

TEST_CASE("the tightest limits above a version 2 control group count, as Slurm sets them") {
  const Sandbox box;
  CHECK(std::isinf(control_group_limits(box / "").bytes));
  box.write("proc/self/mountinfo",
            "24 1 8:1 / / rw shared:1 - ext4 /dev/sda1 rw\n"
            "35 24 0:30 / /sys/fs/cgroup rw,nosuid shared:9 - cgroup2 cgroup2 rw,nsdelegate\n");
  box.write("proc/self/cgroup", "0::/slurm/job_7/step:0\n");
  box.write("sys/fs/cgroup/slurm/job_7/step:0/memory.max", "max\n");
  box.write("sys/fs/cgroup/slurm/job_7/cpu.max", "max 100000\n");
  box.write("sys/fs/cgroup/slurm/job_8/memory.max", "4096\n");
  CHECK(std::isinf(control_group_limits(box / "").bytes));
  CHECK(std::isinf(control_group_limits(box / "").processors));

  box.write("sys/fs/cgroup/slurm/memory.max", "9000000000\n");
  box.write("sys/fs/cgroup/slurm/job_7/memory.max", "5000000000\n");
  box.write("sys/fs/cgroup/slurm/job_7/step:0/cpu.max", "250000 100000\n");
  CHECK(control_group_limits(box / "").bytes == 5e9);
  CHECK(control_group_limits(box / "").processors == 2.5);
}

TEST_CASE("version 1 control groups are found where a container mounts its own") {
  const Sandbox box;
  box.write("proc/self/mountinfo",
            "33 32 0:30 /docker/ab /sys/fs/cgroup/cpu,cpuacct ro - cgroup cgroup rw,cpu,cpuacct\n"
            "36 32 0:33 / /sys/fs/cgroup/memory ro - cgroup cgroup rw,memory\n");
  box.write("proc/self/cgroup",
            "4:memory:/docker/ab\n3:cpuset:/other\n2:cpu,cpuacct:/docker/ab\n0::/other\n");
  box.write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_period_us", "100000\n");
  box.write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "-1\n");
  box.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "9223372036854771712\n");
  box.write("sys/fs/cgroup/memory/docker/ab/memory.limit_in_bytes", "1000000\n");
  box.write("sys/fs/cgroup/memory/other/memory.limit_in_bytes", "4096\n");
  CHECK(control_group_limits(box / "").bytes == 1e6);
  CHECK(std::isinf(control_group_limits(box / "").processors));
  box.write("sys/fs/cgroup/cpu,cpuacct/cpu.cfs_quota_us", "50000\n");
  CHECK(control_group_limits(box / "").processors == 0.5);
}

TEST_CASE("the default number of threads is what the job was granted") {
  const Sandbox box;
  box.write("x.json", "[[[1, 0], [0, 2]], [[2, 1], [1, 1]]]");
  REQUIRE(box.run("fit x.json --draws 0 --out out", "SLURM_CPUS_PER_TASK=1").exit_code == 0);
  CHECK(read_json(box / "out/run.json")["threads"] == 1);
}

TEST_CASE("the memory that Slurm has granted limits the input") {
  const Sandbox box;
  box.write("x.npy", npy_header({1000, 100, 100}));
  for (const char* granted : {"SLURM_MEM_PER_NODE=64", "SLURM_MEM_PER_CPU=16 SLURM_CPUS_ON_NODE=4"})
    check_refused(box.run("fit x.npy", granted), "over the limit of 4194304 for the memory");
  check_refused(box.run("fit x.npy", "SLURM_MEM_PER_NODE=0"), "truncated");
}

TEST_CASE(
    "under any limit on virtual memory a run gives its result, or an error that names the limit" *
    linux_only()) {
  const Sandbox box;
  const auto limited = [&](int mib, const std::string& arguments) {
    return box.run(arguments, text("ulimit -v ", 1024 * mib, " &&"));
  };
  int least = 20;  // the loader needs some room before the program starts
  while (least < 400 && limited(least, "--version").exit_code != 0) least += 10;
  if (least >= 400) {
    MESSAGE("SKIPPED: the sanitizers reserve more than any such limit");
    return;
  }
  box.write("x.npy", contents(source_path("configs/data/vowels.npy")));
  const std::string fit = "fit x.npy --components 3 --threads 16 --quiet --force --out ";
  REQUIRE(box.run(fit + "free").exit_code == 0);
  std::set<int> codes;
  for (int mib = least + 2; mib < least + 400; mib += mib < least + 80 ? 3 : 20) {
    const Execution run = limited(mib, fit + "limited");
    codes.insert(run.exit_code);
    if (run.exit_code == 0) {
      CHECK(same_result(box / "limited", box / "free"));
    } else {
      CHECK_CONTAINS(run.err, text("only ", mib, " MiB of virtual memory (ulimit -v)"));
    }
  }
  CHECK(codes == std::set{0, 1});
  box.write("large.npy", npy_header({10'000, 100, 100}));
  check_refused(limited(512, "fit large.npy"), "over the limit of 33554432 for the memory");
}

}  // namespace bayesjd::test
