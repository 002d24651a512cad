// What the engine knows of one candidate model before it runs it.
#pragma once

#include "bayesjd/engine/schema.hpp"

namespace bayesjd::internal {

struct Candidate {
  std::string name;  // used in messages, such as "M = 3"

  // This number selects the candidate's random streams and its place in a checkpoint. So it must
  // differ between candidates, and must never change once it is released.
  Index key;

  Schema schema;
  Index dimension = 0;  // the number of free parameters in B
  Index warmup = 32;    // the sweeps to discard, unless the user gives a number

  // Whether `Model::start` searches for a mode. Only then does the engine restart chains that are
  // in different modes from the best of those modes.
  bool starts_at_mode = true;

  // Whether it is a special case of the next candidate, which then fits at least as well.
  bool nested = false;

  // Whether the next candidate is the same model. If so, this one is never selected.
  bool repeats_next = false;
};

// Returns a candidate named and keyed by its number of components, and nested in any with more.
inline Candidate counted_candidate(const Schema& schema, Index dimension) {
  const Index components = schema.components();
  return {.name = "M = " + std::to_string(components),
          .key = components,
          .schema = schema,
          .dimension = dimension,
          .nested = true};
}

}  // namespace bayesjd::internal
