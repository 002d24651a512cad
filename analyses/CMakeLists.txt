bayesjd_layer(analyses
  band_pass.cpp
  covariance.cpp
  csp.cpp
  resolution.cpp
  whitening.cpp)
target_link_libraries(bayesjd_analyses PUBLIC bayesjd_core)
