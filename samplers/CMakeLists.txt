bayesjd_layer(samplers .)
target_link_libraries(bayesjd_samplers PUBLIC bayesjd_core PRIVATE hwy::hwy)
# Highway includes this file once for each instruction set.
set_source_files_properties(simd.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
