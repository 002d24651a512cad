# What `cmake --install` and CPack deliver: the program, and one shared library behind the public headers.
include(CMakePackageConfigHelpers)

set(layers core samplers diagnostics signals engine fit)
list(TRANSFORM layers REPLACE ".+" "$<TARGET_OBJECTS:bayesjd_\\0>" OUTPUT_VARIABLE layer_objects)

# The layers behind the public headers in one library, so that its users need only Eigen.
add_library(bayesjd_library SHARED ${layer_objects})
target_link_libraries(bayesjd_library PUBLIC Eigen3::Eigen PRIVATE bayesjd_fit)
file(STRINGS ${CMAKE_CURRENT_LIST_DIR}/exports.txt exports REGEX "^_")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/exports.txt)
bayesjd_export_only(bayesjd_library ${exports})
target_include_directories(bayesjd_library INTERFACE $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(bayesjd_library INTERFACE cxx_std_20)
# Raise SOVERSION in a release that changes an export, or the layout of a public type.
set_target_properties(bayesjd_library PROPERTIES OUTPUT_NAME bayesjd EXPORT_NAME bayesjd SOVERSION 2)

install(TARGETS bayesjd)
install(TARGETS bayesjd_library EXPORT bayesjd_targets)
foreach(header IN ITEMS
    core/error core/lending core/types diagnostics/amari data/signals/simulate
    engine/control engine/draws engine/model_result
    samplers/model samplers/options samplers/common/bingham samplers/baselines/point_estimate
    analyses/fit/complex_result analyses/fit/fit analyses/fit/result)
  get_filename_component(folder ${header} DIRECTORY)
  install(FILES ${header}.hpp DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/bayesjd/${folder})
endforeach()

# Users' programs include a header by these released paths, wherever it lies today.
function(bayesjd_released_paths header)
  get_filename_component(name ${header} NAME)
  foreach(folder IN LISTS ARGN)
    set(forwarder ${PROJECT_BINARY_DIR}/include/bayesjd/${folder}/${name}.hpp)
    file(CONFIGURE OUTPUT ${forwarder} CONTENT "// Public.\n#pragma once\n\n#include \"bayesjd/${header}.hpp\"\n")
    install(FILES ${forwarder} DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/bayesjd/${folder})
  endforeach()
endfunction()
bayesjd_released_paths(analyses/fit/fit engine fit)
bayesjd_released_paths(analyses/fit/result engine fit)
bayesjd_released_paths(samplers/options engine fit)
bayesjd_released_paths(samplers/common/bingham samplers)
bayesjd_released_paths(samplers/baselines/point_estimate samplers)
bayesjd_released_paths(data/signals/simulate samplers)

install(DIRECTORY configs DESTINATION ${CMAKE_INSTALL_DATADIR}/bayesjd PATTERN "*.py" EXCLUDE)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md LICENSE DESTINATION ${CMAKE_INSTALL_DOCDIR})

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/bayesjd)
install(EXPORT bayesjd_targets NAMESPACE bayesjd:: FILE bayesjd-targets.cmake DESTINATION ${package_folder})
write_basic_package_version_file(bayesjd-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES cmake/bayesjd-config.cmake ${PROJECT_BINARY_DIR}/bayesjd-config-version.cmake DESTINATION ${package_folder})

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The bayesjd developers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS libeigen3-dev)
include(CPack)
