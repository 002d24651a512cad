bayesjd_layer(datasets .)
target_link_libraries(bayesjd_datasets PUBLIC bayesjd_diagnostics bayesjd_io bayesjd_signals)
bayesjd_optimise(bayesjd_datasets 1)
