bayesjd_layer(jobs
  apply.cpp
  batch.cpp
  batch_summary.cpp
  bingham_run.cpp
  experiment.cpp
  experiment_figures.cpp
  experiment_files.cpp
  experiment_results.cpp
  job.cpp
  kept_draws.cpp
  measures.cpp
  progress_feed.cpp
  run_provenance.cpp
  run_record.cpp)
target_link_libraries(bayesjd_jobs PUBLIC bayesjd_output bayesjd_settings)
bayesjd_optimise(bayesjd_jobs g)
