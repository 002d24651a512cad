bayesjd_layer(diagnostics
  alignment.cpp
  amari.cpp
  bic.cpp
  bridge.cpp
  chart.cpp
  convergence.cpp
  ess.cpp
  frame_density.cpp
  online.cpp
  ranks.cpp
  rhat.cpp
  separation.cpp
  summary.cpp)
target_link_libraries(bayesjd_diagnostics PUBLIC bayesjd_samplers PRIVATE Boost::headers)
