bayesjd_layer(settings settings)
target_link_libraries(bayesjd_settings PUBLIC bayesjd_analyses)
bayesjd_optimise(bayesjd_settings g)

bayesjd_layer(output output output/report)
target_link_libraries(bayesjd_output PUBLIC bayesjd_analyses)
bayesjd_optimise(bayesjd_output 1)

bayesjd_layer(jobs jobs jobs/experiments)
target_link_libraries(bayesjd_jobs PUBLIC bayesjd_output bayesjd_settings)
bayesjd_optimise(bayesjd_jobs g)

file(GLOB sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(bayesjd ${sources})
target_link_libraries(bayesjd PRIVATE bayesjd_bench CLI11::CLI11 spdlog::spdlog)
bayesjd_optimise(bayesjd g)
bayesjd_link_hot_layers_first(bayesjd)
