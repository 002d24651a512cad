#include "bayesjd/engine/storage/draw_memory.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <filesystem>

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/resources.hpp"
#include "bayesjd/core/platform/system.hpp"

namespace bayesjd::internal {
namespace {

std::atomic<Index> bytes_in_memory = 0;

[[noreturn]] void fail_to_spill(const std::filesystem::path& folder, int error) {
  const bool full = error == ENOSPC || error == EDQUOT || error == EFBIG;
  throw std::runtime_error(text(
      folder.string(), ": cannot take the draws beyond the memory budget (",
      std::generic_category().message(error), "); ",
      error == ENOMEM
          ? "raise the limit on virtual memory (ulimit -v), or use fewer draws or chains"
      : full
          ? "free some space, or raise memory_mib (--memory-mib)"
          : "choose another folder (--out, or else TMPDIR), or raise memory_mib (--memory-mib)"));
}

// The space is reserved first: a full disk would otherwise show as a bus error on a later write.
std::shared_ptr<double> map_nameless_file(const std::filesystem::path& folder, Index bytes) {
  std::string name = (folder / ".draws-XXXXXX").string();
  const int descriptor = mkostemp(name.data(), O_CLOEXEC);
  if (descriptor < 0) fail_to_spill(folder, errno);
  unlink(name.c_str());
  int error = EINTR;
  while (error == EINTR) error = reserve_disk_space(descriptor, bytes);
  void* mapped = MAP_FAILED;
  if (error == 0) mapped = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
  if (error == 0) error = errno;
  close(descriptor);
  if (mapped == MAP_FAILED) fail_to_spill(folder, error);
  return {static_cast<double*>(mapped), [bytes](double* values) { munmap(values, bytes); }};
}

std::shared_ptr<double> allocate_in_budget(Index bytes) {
  auto* values = new double[bytes / sizeof(double)];
  bytes_in_memory += bytes;
  return {values, [bytes](const double* freed) {
            delete[] freed;
            bytes_in_memory -= bytes;
          }};
}

}  // namespace

std::vector<std::shared_ptr<DrawChunk>> DrawChunk::make(Index count, Index values,
                                                        const DrawBudget& budget) {
  const Index bytes = values * Index{sizeof(double)};
  const Index most = std::min(budget.bytes, static_cast<Index>(usable_resources().bytes / 2));
  std::vector<std::shared_ptr<DrawChunk>> chunks;
  while (std::ssize(chunks) < count && bytes_in_memory + bytes <= most)
    chunks.push_back(std::make_shared<DrawChunk>(allocate_in_budget(bytes), 0));
  const Index spilled = count - std::ssize(chunks);
  if (spilled == 0) return chunks;

  const Index page = sysconf(_SC_PAGESIZE);
  const Index stride = (bytes + page - 1) / page * page;
  const std::shared_ptr<double> file = map_nameless_file(
      budget.folder.empty() ? std::filesystem::temp_directory_path().string() : budget.folder,
      spilled * stride);
  for (Index n = 0; n < spilled; ++n) {
    double* const first = file.get() + n * stride / sizeof(double);
    chunks.push_back(std::make_shared<DrawChunk>(std::shared_ptr<double>(file, first), stride));
  }
  return chunks;
}

void DrawChunk::keep_only(const std::shared_ptr<DrawChunk>& chunk) {
  thread_local std::weak_ptr<DrawChunk> last;
  const std::shared_ptr<DrawChunk> previous = last.lock();
  if (previous == chunk) return;
  if (previous) madvise(previous->values_.get(), previous->spilled_bytes_, MADV_DONTNEED);
  last = chunk;
}

}  // namespace bayesjd::internal
