add_library(fuzz_parsers OBJECT ../support/parsers.cpp)
target_link_libraries(fuzz_parsers PUBLIC bayesjd_jobs)
target_compile_definitions(fuzz_parsers PRIVATE BAYESJD_SOURCE_DIR="${PROJECT_SOURCE_DIR}")

add_custom_target(fuzzers)
foreach(parser IN ITEMS npy json_array config table design labels checkpoint
                        edf gdf brainvision mat xlsx gzip npy_labels)
  add_executable(fuzz_${parser} fuzz.cpp)
  target_link_libraries(fuzz_${parser} PRIVATE fuzz_parsers)
  target_compile_definitions(fuzz_${parser} PRIVATE BAYESJD_PARSER="${parser}")
  target_link_options(fuzz_${parser} PRIVATE -fsanitize=fuzzer)
  add_dependencies(fuzzers fuzz_${parser})
endforeach()
