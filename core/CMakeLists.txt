bayesjd_layer(core linear_algebra.cpp message.cpp precision.cpp)
target_link_libraries(bayesjd_core PUBLIC Eigen3::Eigen)
