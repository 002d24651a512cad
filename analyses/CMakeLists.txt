bayesjd_layer(fit fit)
target_link_libraries(bayesjd_fit PUBLIC bayesjd_samplers)
target_compile_definitions(bayesjd_fit PRIVATE BAYESJD_VERSION="${PROJECT_VERSION}")

bayesjd_layer(analyses . common study)
target_link_libraries(bayesjd_analyses PUBLIC bayesjd_observations bayesjd_fit)
bayesjd_optimise(bayesjd_analyses 1)
