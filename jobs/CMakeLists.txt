bayesjd_layer(jobs .)
target_link_libraries(bayesjd_jobs PUBLIC bayesjd_output bayesjd_settings)
bayesjd_optimise(bayesjd_jobs g)
