bayesjd_layer(diagnostics
  alignment.cpp
  amari.cpp
  bic.cpp
  bridge.cpp
  chart.cpp
  convergence.cpp
  ess.cpp
  frame_density.cpp
  likelihood_ratio.cpp
  online.cpp
  ranks.cpp
  rhat.cpp
  score_scatter.cpp
  separation.cpp
  summary.cpp
  tails.cpp)
target_link_libraries(bayesjd_diagnostics PUBLIC bayesjd_samplers PRIVATE Boost::headers)
