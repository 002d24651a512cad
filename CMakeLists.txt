cmake_minimum_required(VERSION 3.22)
project(bayesjd VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Bayesian approximate joint diagonalization")

option(BAYESJD_DEVELOPER "Build the tests" OFF)
option(BAYESJD_FUZZ "Build the libFuzzer targets; needs the flags of the fuzz preset" OFF)
option(BAYESJD_PYTHON "Build the Python module; pip turns this on" OFF)
option(BAYESJD_WERROR "Treat compiler warnings as errors" OFF)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
if(NOT DEFINED CMAKE_UNITY_BUILD)
  # Most of the time goes to the libraries' templates, which a folder as one unit compiles once.
  set(CMAKE_UNITY_BUILD ON)
  set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)

include(GNUInstallDirs)
include(cmake/layers.cmake)
include(cmake/platform.cmake)

find_package(Boost 1.70 QUIET CONFIG)
if(NOT Boost_FOUND) # bare headers serve too, but from version 3.30 CMake warns when it searches for them
  find_package(Boost 1.70 REQUIRED)
endif()
find_package(CLI11 REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(fmt 8 REQUIRED)
find_package(hwy 1.0 REQUIRED)
find_package(Iconv REQUIRED)
find_package(nlohmann_json 3.10 REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(spdlog REQUIRED)
find_package(TBB 2021 REQUIRED)
# Neither Homebrew nor conda-forge has PCG, so their users clone it to this place.
find_path(PCG_INCLUDE_DIR pcg_random.hpp PATHS ${PROJECT_SOURCE_DIR}/build/pcg-cpp/include REQUIRED)

add_subdirectory(core)
add_subdirectory(diagnostics)
add_subdirectory(engine)
add_subdirectory(data)
add_subdirectory(samplers)
add_subdirectory(analyses)
add_subdirectory(app)
add_subdirectory(bench)

include(cmake/package.cmake)

if(BAYESJD_PYTHON)
  add_subdirectory(python)
endif()

if(BAYESJD_FUZZ)
  add_subdirectory(tests/fuzz)
endif()

if(BAYESJD_DEVELOPER)
  enable_testing()
  add_subdirectory(tests)
endif()
