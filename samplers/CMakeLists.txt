bayesjd_layer(samplers
  acdc.cpp
  angles.cpp
  bingham.cpp
  congruence.cpp
  convention.cpp
  ffdiag.cpp
  frame.cpp
  gaussian.cpp
  gaussian_marginal.cpp
  kernel.cpp
  least_squares.cpp
  mixing.cpp
  mixing_chain.cpp
  mixing_mode.cpp
  mixing_profile.cpp
  mode.cpp
  packed.cpp
  paper_kernel.cpp
  point_estimate.cpp
  polar_angle.cpp
  random.cpp
  rotation_kernel.cpp
  search.cpp
  simd.cpp
  simulate.cpp
  simulate_samples.cpp
  unmixing.cpp
  vector_math.cpp
  wishart.cpp)
target_link_libraries(bayesjd_samplers PUBLIC bayesjd_core PRIVATE hwy::hwy)
target_include_directories(bayesjd_samplers SYSTEM PUBLIC ${PCG_INCLUDE_DIR})
# Highway includes these files once for each instruction set.
set_source_files_properties(simd.cpp vector_math.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
