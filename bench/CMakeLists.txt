bayesjd_layer(bench .)
target_link_libraries(bayesjd_bench PUBLIC bayesjd_jobs)
bayesjd_optimise(bayesjd_bench g)
