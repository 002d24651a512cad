#include "bayesjd/core/failure.hpp"

#include "bayesjd/core/message.hpp"
#include "bayesjd/core/platform/address_space.hpp"

namespace bayesjd::internal {

// Refusals, and failures of the system such as a full disk, are already worded for users.
std::string failure_in_words(const std::exception& error) {
  if (dynamic_cast<const std::bad_alloc*>(&error)) return out_of_memory();
  if (dynamic_cast<const InputError*>(&error) || dynamic_cast<const std::runtime_error*>(&error))
    return error.what();
  return text("bayesjd met a fault of its own, not of your data (", error.what(),
              "); please report it with the command that you ran");
}

}  // namespace bayesjd::internal
