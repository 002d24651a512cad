// What a warning is about. Results store these words as its code, so none may ever change.
#pragma once

#include <array>
#include <string>
#include <string_view>

namespace bayesjd::internal {

struct Concern {
  std::string_view code;
  bool needs_action;  // if not, it only helps the user to read the result
};

namespace concern {

inline constexpr Concern unconverged{"unconverged", true};
inline constexpr Concern too_narrow{"too_narrow", true};
inline constexpr Concern not_shared{"not_shared", true};
inline constexpr Concern no_difference{"no_difference", true};
inline constexpr Concern better_basis{"better_basis", true};
inline constexpr Concern outlier{"outlier", true};
inline constexpr Concern flat{"flat", true};
inline constexpr Concern singular{"singular", true};
inline constexpr Concern symmetric{"symmetric", true};
inline constexpr Concern prior{"prior", true};
inline constexpr Concern unresolved{"unresolved", true};
inline constexpr Concern one_matrix{"one_matrix", true};
inline constexpr Concern idle_setting{"idle_setting", true};
inline constexpr Concern merged{"merged", true};
inline constexpr Concern surplus{"surplus", true};
inline constexpr Concern real_values{"real_values", true};

inline constexpr Concern inseparable{"inseparable", false};
inline constexpr Concern undetermined{"undetermined", false};
inline constexpr Concern unsettled{"unsettled", false};
inline constexpr Concern rival_modes{"rival_modes", false};
inline constexpr Concern close_call{"close_call", false};
inline constexpr Concern exact_fit{"exact_fit", false};
inline constexpr Concern point_estimate{"point_estimate", false};
inline constexpr Concern departure{"departure", false};
inline constexpr Concern inexact_filters{"inexact_filters", false};
inline constexpr Concern input{"input", false};

inline constexpr std::array all = {unconverged,     too_narrow,  not_shared,   no_difference,
                                   better_basis,    outlier,     flat,         singular,
                                   symmetric,       prior,       unresolved,   one_matrix,
                                   idle_setting,    inseparable, undetermined, unsettled,
                                   rival_modes,     close_call,  exact_fit,    point_estimate,
                                   departure,       input,       merged,       surplus,
                                   inexact_filters, real_values};

}  // namespace concern

struct Warning {
  Concern concern;
  std::string message;
};

}  // namespace bayesjd::internal
