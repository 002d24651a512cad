// The modes of one candidate, whichever start, sketch or chain they were climbed to from. The best
// is the one with the greatest likelihood, and so with the least BIC.
#pragma once

#include "bayesjd/engine/model.hpp"

namespace bayesjd::internal {

// A mode must lead by this much log-likelihood to replace one that is already in use.
inline constexpr double clearly_better = 1;

struct Rivalry {
  std::vector<Index> differing;  // the best mode's components, from 1, that differ in another mode
  double gap = 0;                // its lead in log-likelihood over the best differing mode
};

class ModePool {
 public:
  // `in_use` is a polished mode from an earlier pool.
  explicit ModePool(const Model& model, std::optional<Mode> in_use = {});

  // Climbs from the states side by side, and returns the modes in the same order.
  std::vector<Mode> climb(const std::vector<Arrays>& states);

  // The highest mode so far, which may be rough. Throws `Unfittable` if none has a finite height.
  const Mode& highest() const;

  // Modes are told apart by their heights alone.
  Index size() const { return std::ssize(modes_); }

  // Polishes the modes that could be the best, and puts the best in use if there is none or if it
  // is clearly better. Returns whether it did.
  bool choose();
  const Mode& in_use() const { return in_use_.value(); }

  // Compares the mode in use with these results of `climb`. Points on one flat ridge differ too,
  // yet chains move freely along it. So a mode counts as a rival only if it differs in one of the
  // components `apart`, on which chains disagree. If that list is empty, it must differ in height.
  Rivalry rivalry(std::vector<Mode> modes, const std::vector<Index>& apart) const;

 private:
  bool are_level(const Mode& one, const Mode& other) const;

  const Model& model_;
  std::vector<Mode> modes_;  // rough, from the highest down; found since the last choice
  std::optional<Mode> in_use_;
};

// Returns the union of two sorted lists.
std::vector<Index> united(const std::vector<Index>& one, const std::vector<Index>& other);

}  // namespace bayesjd::internal
