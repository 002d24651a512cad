bayesjd_layer(settings .)
target_link_libraries(bayesjd_settings PUBLIC bayesjd_analyses)
bayesjd_optimise(bayesjd_settings g)
