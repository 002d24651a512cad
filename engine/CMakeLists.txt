bayesjd_layer(engine
  bingham_run.cpp
  chain.cpp
  config.cpp
  dataset.cpp
  draw_store.cpp
  draws.cpp
  estimates.cpp
  experiment.cpp
  experiment_figures.cpp
  experiment_files.cpp
  fit.cpp
  job.cpp
  measures.cpp
  model_run.cpp
  parallel.cpp
  result_folder.cpp
  result_json.cpp
  result_plots.cpp
  run_record.cpp
  selection.cpp
  stop_rule.cpp
  validate.cpp
  warnings.cpp)
target_link_libraries(bayesjd_engine PUBLIC bayesjd_diagnostics bayesjd_io PRIVATE TBB::tbb)
target_compile_definitions(bayesjd_engine PRIVATE BAYESJD_VERSION="${PROJECT_VERSION}")
