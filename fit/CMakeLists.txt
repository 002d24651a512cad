bayesjd_layer(fit .)
target_link_libraries(bayesjd_fit PUBLIC bayesjd_samplers)
target_compile_definitions(bayesjd_fit PRIVATE BAYESJD_VERSION="${PROJECT_VERSION}")
