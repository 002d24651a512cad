find_package(doctest REQUIRED)
find_path(VALIJSON_INCLUDE_DIR valijson/validator.hpp REQUIRED)
include(doctest)

# One folder for each folder of the code, and support/ for what the tests share.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cpp support/*.cpp)
list(FILTER sources EXCLUDE REGEX "/faults\\.cpp$")
add_executable(bayesjd_tests ${sources})
target_include_directories(bayesjd_tests PRIVATE support)
target_link_libraries(bayesjd_tests PRIVATE bayesjd_jobs doctest::doctest Boost::headers PkgConfig::formats)
target_include_directories(bayesjd_tests SYSTEM PRIVATE ${VALIJSON_INCLUDE_DIR})
target_compile_definitions(bayesjd_tests PRIVATE
  DOCTEST_CONFIG_SUPER_FAST_ASSERTS
  BAYESJD_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  BAYESJD_PROGRAM="$<TARGET_FILE:bayesjd>"
  BAYESJD_RIGGED_PROGRAM="$<TARGET_FILE:bayesjd_rigged>")
# The engine does the heavy work; optimising the tests themselves would only slow the build.
target_compile_options(bayesjd_tests PRIVATE $<$<CONFIG:Sanitizers>:-fsanitize-address-outline-instrumentation>)
bayesjd_optimise(bayesjd_tests g)
bayesjd_link_hot_layers_first(bayesjd_tests)
set_source_files_properties(support/main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
# allocation_test.cpp counts these calls.
target_link_options(bayesjd_tests PRIVATE LINKER:--wrap=malloc,--wrap=calloc,--wrap=_Znwm,--wrap=_Znam)
add_dependencies(bayesjd_tests bayesjd bayesjd_rigged)

# The program, with a file system that fails on demand, and other seeds.
add_executable(bayesjd_rigged $<TARGET_OBJECTS:bayesjd> support/faults.cpp support/reseed.cpp)
target_link_libraries(bayesjd_rigged PRIVATE bayesjd_bench spdlog::spdlog)
bayesjd_link_hot_layers_first(bayesjd_rigged)

doctest_discover_tests(bayesjd_tests PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED:" TIMEOUT 600)
