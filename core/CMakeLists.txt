bayesjd_layer(core .)
target_link_libraries(bayesjd_core PUBLIC Eigen3::Eigen PRIVATE fmt::fmt hwy::hwy)
# Highway includes this file once for each instruction set.
set_source_files_properties(multiply.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
