// The config keys that are accepted, but that cannot change a given fit. A test changes each key in
// turn, and compares what happens with these lists.
#pragma once

#include "bayesjd/app/settings/config.hpp"

namespace bayesjd::internal {

struct IdleKey {
  std::string key;
  std::string cause;  // a clause that can follow "because"
};
using IdleKeys = std::vector<IdleKey>;

// `likelihood` is the one that the fit uses, which the config may leave open. The list holds under
// any stop rule, since `resume` can change that.
IdleKeys idle_keys(const Config& config, Likelihood likelihood);

// The further keys that are idle as long as stop.draws stays as it is.
IdleKeys idle_under_stop_rule(const Config& config);

// Returns those of the keys to which the config gives another value than the default.
IdleKeys given_among(IdleKeys keys, const Config& config);

std::string warning_of(const IdleKey& idle);

}  // namespace bayesjd::internal
