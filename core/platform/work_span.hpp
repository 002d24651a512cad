// Measures how many cores a computation could use, on a machine with any number of them.
#pragma once

namespace bayesjd::internal {

// Returns the processor time that the calling thread has used.
double thread_seconds();

// Seconds of processor time, so waiting for the disk counts in neither.
struct WorkAndSpan {
  // The most that any number of cores can gain.
  double parallelism() const { return work / span; }

  // Brent's (1974) bound, for a scheduler that costs nothing and cores that share no memory bus.
  double speed_up_on(int cores) const { return work / (span + (work - span) / cores); }

  // These add a part that runs after, or beside, what has been added so far.
  void append(const WorkAndSpan& part);
  void add_beside(const WorkAndSpan& part);

  double work = 0;  // of all tasks together
  double span = 0;  // of the longest chain of tasks that wait for each other
};

// Times one task by the clock of the thread that runs it. It runs from its construction.
class TaskClock {
 public:
  TaskClock();

  WorkAndSpan pause();

  // Goes on after a pause, during which the task waited for `awaited`.
  void resume(const WorkAndSpan& awaited);

 private:
  WorkAndSpan so_far_;
  double started_;
};

}  // namespace bayesjd::internal
