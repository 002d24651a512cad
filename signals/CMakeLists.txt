bayesjd_layer(signals .)
target_link_libraries(bayesjd_signals PUBLIC bayesjd_core)
