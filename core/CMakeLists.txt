bayesjd_layer(core
  abandon.cpp
  activity.cpp
  checks.cpp
  interrupt.cpp
  limits.cpp
  linear_algebra.cpp
  message.cpp
  precision.cpp
  resources.cpp
  symmetric_eigen.cpp)
target_link_libraries(bayesjd_core PUBLIC Eigen3::Eigen PRIVATE fmt::fmt)
