// The limits of containers and of cluster jobs, on copies of the kernel's files.
#include "bayesjd/core/resources.hpp"

#include "support.hpp"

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

}  // namespace bayesjd::test
