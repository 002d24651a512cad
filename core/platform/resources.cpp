#include "bayesjd/core/platform/resources.hpp"

#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <sstream>
#include <vector>

#include "bayesjd/core/platform/address_space.hpp"

namespace bayesjd::internal {
namespace {

using Words = std::vector<std::string>;

Words split_at(char mark, const std::string& line) {
  Words words;
  std::istringstream stream(line);
  for (std::string word; std::getline(stream, word, mark);) words.push_back(word);
  return words;
}

Words lines_of(const std::filesystem::path& path) {
  std::ostringstream content;
  content << std::ifstream(path).rdbuf();
  return split_at('\n', content.str());
}

bool lists(const std::string& list, const std::string& item) {
  return (',' + list + ',').find(',' + item + ',') != std::string::npos;
}

// Ignores values up to 0, which is how "max", -1 and a missing file (all "no limit") are read.
void tighten(double& limit, double value) {
  if (value > 0) limit = std::min(limit, value);
}

// Returns the first two numbers in the file, with 0 for any that is missing.
std::array<double, 2> numbers_in(const std::filesystem::path& path) {
  std::array<double, 2> numbers{};
  std::ifstream stream(path);
  stream.imbue(std::locale::classic());
  stream >> numbers[0] >> numbers[1];
  return numbers;
}

void tighten_by_group(const std::filesystem::path& group, Resources& limits) {
  const auto [quota, period] = numbers_in(group / "cpu.max");
  if (period > 0) tighten(limits.processors, quota / period);
  if (const double old_period = numbers_in(group / "cpu.cfs_period_us")[0]; old_period > 0)
    tighten(limits.processors, numbers_in(group / "cpu.cfs_quota_us")[0] / old_period);
  for (const char* name : {"memory.max", "memory.limit_in_bytes"})
    tighten(limits.bytes, numbers_in(group / name)[0]);
}

// Returns the number in an environment variable, or 0 if it is not set.
double variable_number(const char* name) {
  const char* value = std::getenv(name);
  return value ? static_cast<double>(std::strtol(value, nullptr, 10)) : 0;
}

// Slurm gives memory in MiB, for the node or for each processor. Not every cluster enforces that
// through a control group.
void tighten_by_slurm(Resources& limits) {
  const double for_task = variable_number("SLURM_CPUS_PER_TASK");
  const double on_node = std::max({variable_number("SLURM_CPUS_ON_NODE"), for_task, 1.0});
  tighten(limits.processors, for_task);
  tighten(limits.bytes, 0x1p20 * variable_number("SLURM_MEM_PER_NODE"));
  tighten(limits.bytes, 0x1p20 * variable_number("SLURM_MEM_PER_CPU") * on_node);
}

struct GroupMount {
  std::filesystem::path top;  // the control group at the root of the mount
  std::filesystem::path folder;
  std::string controllers;  // empty for version 2
};

// A line is "id parent device top folder options ... - type source options".
std::vector<GroupMount> group_mounts(const std::filesystem::path& root) {
  std::vector<GroupMount> mounts;
  for (const std::string& line : lines_of(root / "proc/self/mountinfo")) {
    const Words words = split_at(' ', line);
    const auto dash = std::find(words.begin(), words.end(), "-");
    if (dash - words.begin() < 6 || words.end() - dash < 4 || !dash[1].starts_with("cgroup"))
      continue;
    mounts.push_back({words[3], root / words[4].substr(1), dash[1] == "cgroup2" ? "" : dash[3]});
  }
  return mounts;
}

}  // namespace

Resources control_group_limits(const std::filesystem::path& root) {
  Resources limits;
  const std::vector<GroupMount> mounts = group_mounts(root);
  // A line is "id:controllers:group".
  for (const std::string& line : lines_of(root / "proc/self/cgroup")) {
    const Words words = split_at(':', line);
    if (words.size() < 3) continue;
    const std::filesystem::path group = line.substr(words[0].size() + words[1].size() + 2);
    for (const GroupMount& mount : mounts) {
      if (!lists(mount.controllers, words[1].substr(0, words[1].find(',')))) continue;
      std::filesystem::path folder = mount.folder;
      tighten_by_group(folder, limits);
      for (const auto& part : group.lexically_relative(mount.top)) {
        if (part == "..") break;
        tighten_by_group(folder /= part, limits);
      }
    }
  }
  return limits;
}

Resources usable_resources() {
  static const Resources granted = [] {
    Resources limits = control_group_limits("/");
    tighten(limits.bytes, static_cast<double>(sysconf(_SC_PHYS_PAGES)) *
                              static_cast<double>(sysconf(_SC_PAGESIZE)));
    tighten_by_slurm(limits);
    return limits;
  }();
  return {granted.processors, std::min(granted.bytes, address_space_limit())};
}

}  // namespace bayesjd::internal
