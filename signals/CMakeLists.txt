bayesjd_layer(signals
  band_pass.cpp
  cosine_transform.cpp
  covariance.cpp
  kurtosis.cpp
  overlap.cpp
  resolution.cpp
  slices.cpp
  spectrum.cpp
  trial_moments.cpp
  whitening.cpp)
target_link_libraries(bayesjd_signals PUBLIC bayesjd_core)
