add_executable(bayesjd
  arguments.cpp
  commands.cpp
  flags.cpp
  main.cpp
  progress.cpp
  summary.cpp)
target_link_libraries(bayesjd PRIVATE bayesjd_bench CLI11::CLI11 spdlog::spdlog)

# Nothing here is hot, and optimising CLI11 takes long.
target_compile_options(bayesjd PRIVATE -O1)
