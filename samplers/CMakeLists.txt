bayesjd_layer(samplers .)
target_link_libraries(bayesjd_samplers PUBLIC bayesjd_core PRIVATE hwy::hwy)
target_include_directories(bayesjd_samplers SYSTEM PUBLIC ${PCG_INCLUDE_DIR})
# Highway includes these files once for each instruction set.
set_source_files_properties(simd.cpp vector_math.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
