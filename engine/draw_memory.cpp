#include "bayesjd/engine/draw_memory.hpp"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#include <filesystem>

#include "bayesjd/core/message.hpp"

namespace bayesjd::internal {
namespace {

std::atomic<Index> bytes_in_memory = 0;

// The space is reserved first: a full disk would otherwise show as a bus error on a later write.
double* map_nameless_file(const std::filesystem::path& folder, Index bytes) {
  std::string name = (folder / ".draws-XXXXXX").string();
  const int descriptor = mkostemp(name.data(), O_CLOEXEC);
  int error = errno;
  void* mapped = MAP_FAILED;
  if (descriptor >= 0) {
    unlink(name.c_str());
    error = posix_fallocate(descriptor, 0, bytes);
    if (error == 0)
      mapped = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, descriptor, 0);
    if (error == 0) error = errno;
    close(descriptor);
  }
  if (mapped != MAP_FAILED) return static_cast<double*>(mapped);
  throw std::runtime_error(text(folder.string(),
                                ": has no room for draws beyond the memory budget (",
                                std::generic_category().message(error),
                                "); free some space, or raise memory_mib (--memory-mib)"));
}

}  // namespace

DrawChunk::DrawChunk(Index values, const DrawBudget& budget)
    : bytes_(values * static_cast<Index>(sizeof(double))),
      spilled_(bytes_in_memory + bytes_ > budget.bytes) {
  if (spilled_) {
    values_ = map_nameless_file(
        budget.folder.empty() ? std::filesystem::temp_directory_path().string() : budget.folder,
        bytes_);
  } else {
    values_ = new double[values];
    bytes_in_memory += bytes_;
  }
}

DrawChunk::~DrawChunk() {
  if (spilled_) {
    munmap(values_, bytes_);
  } else {
    delete[] values_;
    bytes_in_memory -= bytes_;
  }
}

void DrawChunk::keep_only(const std::shared_ptr<DrawChunk>& chunk) {
  thread_local std::weak_ptr<DrawChunk> last;
  const std::shared_ptr<DrawChunk> previous = last.lock();
  if (previous == chunk) return;
  if (previous) madvise(previous->values_, previous->bytes_, MADV_DONTNEED);
  last = chunk;
}

}  // namespace bayesjd::internal
