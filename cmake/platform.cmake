# What the build does differently on Linux and on macOS. core/platform/system.cpp has the rest.

if(APPLE)
  add_compile_definitions(_REENTRANT) # declares lgamma_r
else()
  add_compile_options(-fno-semantic-interposition)
endif()

# Hides every symbol of a shared library or module that matches none of the patterns.
function(bayesjd_export_only target)
  set(file ${CMAKE_CURRENT_BINARY_DIR}/${target}.exports)
  if(APPLE)
    list(JOIN ARGN "\n_" patterns)
    file(CONFIGURE OUTPUT ${file} CONTENT "_${patterns}\n")
    target_link_options(${target} PRIVATE LINKER:-exported_symbols_list,${file})
  else()
    file(CONFIGURE OUTPUT ${file} CONTENT "{ global: ${ARGN}; local: *; };\n")
    target_link_options(${target} PRIVATE LINKER:--version-script=${file})
  endif()
  set_property(TARGET ${target} APPEND PROPERTY LINK_DEPENDS ${file})
endfunction()
