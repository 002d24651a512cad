bayesjd_layer(analyses .)
target_link_libraries(bayesjd_analyses PUBLIC bayesjd_observations bayesjd_fit)
bayesjd_optimise(bayesjd_analyses 1)
