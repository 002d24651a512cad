find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module ${SKBUILD_SABI_COMPONENT})
find_package(nanobind CONFIG REQUIRED)

nanobind_add_module(_core STABLE_ABI NB_SUPPRESS_WARNINGS bindings.cpp description.cpp signal_functions.cpp)
get_target_property(nanobind_library _core LINK_LIBRARIES)
target_compile_options(${nanobind_library} PRIVATE -w)
target_link_libraries(_core PRIVATE bayesjd_jobs)
# A wheel has its own HDF5, oneTBB and C++ library, which must not mix with those of other modules.
bayesjd_export_only(_core PyInit__core)
bayesjd_link_hot_layers_first(_core)
install(TARGETS _core DESTINATION bayesjd COMPONENT python)
if(SKBUILD)
  install(PROGRAMS $<TARGET_FILE:bayesjd> DESTINATION ${SKBUILD_SCRIPTS_DIR} COMPONENT python)
endif()
