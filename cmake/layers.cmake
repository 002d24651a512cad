add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers -fno-math-errno
                    -fno-semantic-interposition)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # False alarms inside std::string (GCC bug 105329) and Eigen. Clang checks the same code.
  add_compile_options(-Wno-restrict -Wno-stringop-overflow -Wno-array-bounds -Wno-maybe-uninitialized)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU")
  # The compiler collects its garbage from 1 GB on, not from 128 MB. That saves a seventh of its time.
  add_compile_options(--param=ggc-min-heapsize=1000000)
endif()
if(BAYESJD_WERROR)
  add_compile_options(-Werror)
endif()

# Makes the current folder the library bayesjd_<name>. Its headers are reachable, as
# "bayesjd/<name>/...", only by targets that link it, so a wrong-way include does not compile.
function(bayesjd_layer name)
  set(include_root ${CMAKE_CURRENT_BINARY_DIR}/include)
  file(MAKE_DIRECTORY ${include_root}/bayesjd)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${include_root}/bayesjd/${name} SYMBOLIC)
  add_library(bayesjd_${name} STATIC ${ARGN})
  target_include_directories(bayesjd_${name} PUBLIC $<BUILD_INTERFACE:${include_root}>)
  if(BAYESJD_FUZZ AND name MATCHES "core|io|engine|settings")
    target_compile_options(bayesjd_${name} PRIVATE -fsanitize=fuzzer-no-link)
  endif()
  target_compile_features(bayesjd_${name} PUBLIC cxx_std_20)
endfunction()

# Compiles each NAME.cpp into the layer. That file defines `const <type>& NAME_<noun>()`, and
# `every_<noun>()` is generated to list what they return, in this order.
function(bayesjd_register layer type noun)
  foreach(name IN LISTS ARGN)
    target_sources(bayesjd_${layer} PRIVATE ${name}.cpp)
    string(APPEND declarations "const ${type}& ${name}_${noun}();\n")
    string(APPEND entries "&${name}_${noun}(), ")
  endforeach()
  configure_file(${PROJECT_SOURCE_DIR}/cmake/registry.cpp.in every_${noun}.cpp @ONLY)
  target_sources(bayesjd_${layer} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/every_${noun}.cpp)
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
  foreach(layer IN ITEMS core samplers diagnostics signals io engine fit)
    target_link_options(${target} PRIVATE $<TARGET_OBJECTS:bayesjd_${layer}>)
  endforeach()
endfunction()
