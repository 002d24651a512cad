add_executable(bayesjd
  arguments.cpp
  commands.cpp
  flags.cpp
  main.cpp
  progress.cpp
  summary.cpp)
target_link_libraries(bayesjd PRIVATE bayesjd_bench CLI11::CLI11 spdlog::spdlog)
bayesjd_optimise(bayesjd g)
bayesjd_link_hot_layers_first(bayesjd)
