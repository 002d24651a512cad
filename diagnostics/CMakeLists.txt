bayesjd_layer(diagnostics .)
target_link_libraries(bayesjd_diagnostics PUBLIC bayesjd_core PRIVATE Boost::headers)
