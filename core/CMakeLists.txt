bayesjd_layer(core
  abandon.cpp
  activity.cpp
  address_space.cpp
  checks.cpp
  interrupt.cpp
  limits.cpp
  linear_algebra.cpp
  message.cpp
  multiply.cpp
  precision.cpp
  resources.cpp
  symmetric_eigen.cpp)
target_link_libraries(bayesjd_core PUBLIC Eigen3::Eigen PRIVATE fmt::fmt hwy::hwy)
# Highway includes this file once for each instruction set.
set_source_files_properties(multiply.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
