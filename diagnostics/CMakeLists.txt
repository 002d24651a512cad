bayesjd_layer(diagnostics .)
target_link_libraries(bayesjd_diagnostics PUBLIC bayesjd_samplers PRIVATE Boost::headers)
