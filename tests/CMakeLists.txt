find_package(doctest REQUIRED)
find_path(VALIJSON_INCLUDE_DIR valijson/validator.hpp REQUIRED)
include(doctest)

add_executable(bayesjd_tests
  allocation_test.cpp
  analysis_support.cpp
  batch_test.cpp
  bingham_test.cpp
  bss_test.cpp
  cli_test.cpp
  config_test.cpp
  cpca_test.cpp
  csp_test.cpp
  diagnostics_test.cpp
  edge_case_test.cpp
  evidence_test.cpp
  exact_cases.cpp
  exact_test.cpp
  experiment_test.cpp
  format_test.cpp
  frame_test.cpp
  invariance_test.cpp
  main.cpp
  parsers.cpp
  point_estimate_test.cpp
  process.cpp
  property_test.cpp
  random_test.cpp
  reader_test.cpp
  resume_test.cpp
  selection_test.cpp
  support.cpp
  table_test.cpp
  wishart_exact.cpp
  wishart_test.cpp)
target_link_libraries(bayesjd_tests PRIVATE bayesjd_jobs doctest::doctest Boost::headers)
target_include_directories(bayesjd_tests SYSTEM PRIVATE ${VALIJSON_INCLUDE_DIR})
target_compile_definitions(bayesjd_tests PRIVATE
  DOCTEST_CONFIG_SUPER_FAST_ASSERTS
  BAYESJD_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  BAYESJD_PROGRAM="$<TARGET_FILE:bayesjd>")
# The engine does the heavy work; optimising the tests themselves would only slow the build.
target_compile_options(bayesjd_tests PRIVATE -O1 $<$<CONFIG:Sanitizers>:-fsanitize-address-outline-instrumentation>)
set_source_files_properties(main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# allocation_test.cpp counts these calls.
target_link_options(bayesjd_tests PRIVATE LINKER:--wrap=malloc,--wrap=calloc,--wrap=_Znwm,--wrap=_Znam)
add_dependencies(bayesjd_tests bayesjd)

doctest_discover_tests(bayesjd_tests PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED:" TIMEOUT 600)
