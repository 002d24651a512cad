bayesjd_layer(core . platform)
pkg_check_modules(xxhash REQUIRED IMPORTED_TARGET GLOBAL libxxhash)
target_link_libraries(bayesjd_core PUBLIC Eigen3::Eigen PRIVATE fmt::fmt hwy::hwy PkgConfig::xxhash)
target_include_directories(bayesjd_core SYSTEM PUBLIC ${PCG_INCLUDE_DIR})
# Highway includes these files once for each instruction set.
set_source_files_properties(multiply.cpp vector_math.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
