bayesjd_layer(output .)
target_link_libraries(bayesjd_output PUBLIC bayesjd_analyses)
bayesjd_optimise(bayesjd_output 1)
