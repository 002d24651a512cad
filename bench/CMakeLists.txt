add_executable(bayesjd_bench sweep.cpp)
target_link_libraries(bayesjd_bench PRIVATE bayesjd_engine spdlog::spdlog)

# The yardstick gets every instruction of this machine, so it lives in a library of its own, whose
# copy of Eigen cannot mix with the portable one.
add_library(bayesjd_product_rate SHARED product_rate.cpp)
target_link_libraries(bayesjd_product_rate PRIVATE Eigen3::Eigen)
target_compile_options(bayesjd_product_rate PRIVATE -march=native -Wno-maybe-uninitialized -Wno-unknown-warning-option)
set_target_properties(bayesjd_product_rate PROPERTIES CXX_VISIBILITY_PRESET hidden)
target_link_libraries(bayesjd_bench PRIVATE bayesjd_product_rate)
