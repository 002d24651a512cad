// The words that configs use for each choice outside a fit, in the order of its enum.
#pragma once

#include "bayesjd/analyses/fit/names.hpp"
#include "bayesjd/app/settings/config.hpp"

namespace bayesjd::internal {

inline Names names_of(FigureKind /*type*/) {
  return {"measures", "trace", "criterion", "scatter", "eigenvalues"};
}
inline Names names_of(Kept /*type*/) {
  Names names = draw_names();
  names.insert(names.begin(), "none");
  return names;
}
inline Names names_of(Layout /*type*/) {
  return layout_names();
}

inline Names names_of(DecimalMark /*type*/) {
  return {"point", "comma"};
}
inline Names names_of(Missing /*type*/) {
  return {"refuse", "drop"};
}
inline Names names_of(Bad /*type*/) {
  return {"skip", "keep"};
}
inline Names names_of(SourceKind /*type*/) {
  return {"autoregressive", "sines"};
}

}  // namespace bayesjd::internal
