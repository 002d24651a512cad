bayesjd_layer(samplers . *)
target_link_libraries(bayesjd_samplers PUBLIC bayesjd_engine bayesjd_signals PRIVATE hwy::hwy)

# Each folder is one unit, so that a change to one model does not compile the others.
set_target_properties(bayesjd_samplers PROPERTIES UNITY_BUILD_MODE GROUP)
get_target_property(sources bayesjd_samplers SOURCES)
foreach(source IN LISTS sources)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME group)
  set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
endforeach()
# Highway includes this file once for each instruction set.
set_source_files_properties(common/simd.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
