add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers -fno-math-errno)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # False alarms inside std::string (GCC bug 105329), std::vector and Eigen. Clang checks the same code.
  add_compile_options(-Wno-restrict -Wno-stringop-overflow -Wno-stringop-overread -Wno-array-bounds
                      -Wno-maybe-uninitialized)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # The compiler collects its garbage from 1 GB on, not from 128 MB. That saves a seventh of its time.
  add_compile_options(--param=ggc-min-heapsize=1000000)
  add_compile_options(-Wno-psabi) # on ARM, notes about code from before GCC 10
endif()
if(BAYESJD_WERROR)
  add_compile_options(-Werror)
endif()

# Headers are included as "bayesjd/FOLDER/NAME.hpp".
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/headers/bayesjd)
foreach(folder IN ITEMS core diagnostics data engine samplers analyses app bench)
  file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${folder} ${PROJECT_BINARY_DIR}/headers/bayesjd/${folder} SYMBOLIC)
endforeach()

# Makes the sources in those folders the library bayesjd_<name>.
function(bayesjd_layer name)
  list(TRANSFORM ARGN APPEND /*.cpp OUTPUT_VARIABLE patterns)
  list(TRANSFORM patterns REPLACE "^\\./" "")
  file(GLOB sources CONFIGURE_DEPENDS ${patterns})
  add_library(bayesjd_${name} STATIC ${sources})
  target_include_directories(bayesjd_${name} PUBLIC $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/headers>)
  if(BAYESJD_FUZZ AND name MATCHES "core|formats|engine|settings")
    target_compile_options(bayesjd_${name} PRIVATE -fsanitize=fuzzer-no-link)
  endif()
endfunction()

# Optimises less in a release build: level 1 where the layers below do the heavy work, and level g
# where no time is spent at all. Under the sanitizers those are not optimised, which is quicker.
function(bayesjd_optimise target level)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O${level}>)
  if(level STREQUAL "g")
    target_compile_options(${target} PRIVATE $<$<CONFIG:Sanitizers>:-O0>)
  endif()
endfunction()

# Of all copies of a template the linker keeps the first, so the fully optimised ones must lead.
function(bayesjd_link_hot_layers_first target)
  foreach(layer IN ITEMS core samplers diagnostics signals formats engine fit)
    target_link_options(${target} PRIVATE $<TARGET_OBJECTS:bayesjd_${layer}>)
  endforeach()
endfunction()
