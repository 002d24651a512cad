find_package(doctest REQUIRED)
find_path(VALIJSON_INCLUDE_DIR valijson/validator.hpp REQUIRED)
include(CheckCXXCompilerFlag)
include(doctest)

add_library(bayesjd_test_basics OBJECT support/basics.cpp support/main.cpp support/reseed.cpp)
target_include_directories(bayesjd_test_basics PUBLIC support)
target_link_libraries(bayesjd_test_basics PUBLIC bayesjd_core doctest::doctest)
# Under Clang 22 doctest would name a test by its line, which is not unique among files that are compiled as one.
target_compile_definitions(bayesjd_test_basics PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS DOCTEST_COUNTER=__COUNTER__)
check_cxx_compiler_flag(-Wc2y-extensions warns_of_counter)
if(warns_of_counter)
  target_compile_options(bayesjd_test_basics PUBLIC -Wno-c2y-extensions)
endif()
target_compile_options(bayesjd_test_basics PUBLIC $<$<CONFIG:Sanitizers>:-fsanitize-address-outline-instrumentation>)
set_source_files_properties(support/main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

# The engine's tests link no real model. They are all that the preset `threads` builds.
file(GLOB_RECURSE engine_sources CONFIGURE_DEPENDS engine/*_test.cpp)
add_executable(bayesjd_engine_tests ${engine_sources})
target_link_libraries(bayesjd_engine_tests PRIVATE bayesjd_test_basics bayesjd_engine)
bayesjd_optimise(bayesjd_engine_tests 1)
doctest_discover_tests(bayesjd_engine_tests PROPERTIES LABELS engine TIMEOUT 600)
if(CMAKE_BUILD_TYPE STREQUAL "Threads")
  add_test(NAME race_is_reported COMMAND bayesjd_engine_tests --no-skip "--test-case=two steps race")
  set_tests_properties(race_is_reported PROPERTIES LABELS engine PASS_REGULAR_EXPRESSION "data race")
endif()

# One folder for each folder of the code, and support/ for what the tests share.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cpp support/*.cpp)
list(FILTER sources EXCLUDE REGEX "/support/(basics|faults|main|reseed)\\.cpp$|/allocation_test\\.cpp$")
list(REMOVE_ITEM sources ${engine_sources})
add_executable(bayesjd_tests ${sources})
target_link_libraries(bayesjd_tests PRIVATE bayesjd_test_basics bayesjd_jobs Boost::headers PkgConfig::formats)
target_include_directories(bayesjd_tests SYSTEM PRIVATE ${VALIJSON_INCLUDE_DIR})
set(program $<TARGET_FILE:bayesjd>)
if(CMAKE_CROSSCOMPILING_EMULATOR)
  set(program ${CMAKE_CURRENT_BINARY_DIR}/emulated)
  file(GENERATE OUTPUT ${program}
       CONTENT "#!/bin/sh\nexec ${CMAKE_CROSSCOMPILING_EMULATOR} '$<TARGET_FILE:bayesjd>' \"$@\"\n"
       FILE_PERMISSIONS OWNER_READ OWNER_WRITE OWNER_EXECUTE)
endif()
target_compile_definitions(bayesjd_tests PRIVATE
  BAYESJD_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
  BAYESJD_PROGRAM="${program}"
  BAYESJD_RIGGED_PROGRAM="$<TARGET_FILE:bayesjd_rigged>")
# The engine does the heavy work; optimising the tests themselves would only slow the build.
bayesjd_optimise(bayesjd_tests g)
bayesjd_optimise(bayesjd_test_basics g)
bayesjd_link_hot_layers_first(bayesjd_tests)
add_dependencies(bayesjd_tests bayesjd bayesjd_rigged)

# The program, with a file system that fails on demand, and other seeds.
add_executable(bayesjd_rigged $<TARGET_OBJECTS:bayesjd> support/reseed.cpp)
target_link_libraries(bayesjd_rigged PRIVATE bayesjd_bench spdlog::spdlog)
bayesjd_link_hot_layers_first(bayesjd_rigged)

# These two files stand between the code and the C library, in ways that only Linux's linker allows.
if(NOT APPLE)
  target_sources(bayesjd_rigged PRIVATE support/faults.cpp)
  target_sources(bayesjd_tests PRIVATE samplers/orthogonal/allocation_test.cpp)
  target_link_options(bayesjd_tests PRIVATE LINKER:--wrap=malloc,--wrap=calloc,--wrap=_Znwm,--wrap=_Znam)
endif()

doctest_discover_tests(bayesjd_tests PROPERTIES SKIP_REGULAR_EXPRESSION "SKIPPED:" TIMEOUT 600)
