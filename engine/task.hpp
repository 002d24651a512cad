// What all chains of all models of one fit share.
#pragma once

#include "bayesjd/engine/fit.hpp"
#include "bayesjd/samplers/family.hpp"

namespace bayesjd::internal {

struct Task {
  const Family& family;
  const Options& options;
  const Hooks& hooks;

  void check_interrupt() const {
    if (hooks.interrupted && hooks.interrupted()) throw Interrupted();
  }
};

}  // namespace bayesjd::internal
