bayesjd_layer(engine
  chain.cpp
  config.cpp
  dataset.cpp
  draw_store.cpp
  draws.cpp
  estimates.cpp
  fit.cpp
  job.cpp
  model_run.cpp
  parallel.cpp
  result_folder.cpp
  result_json.cpp
  selection.cpp
  stop_rule.cpp
  validate.cpp
  warnings.cpp)
target_link_libraries(bayesjd_engine PUBLIC bayesjd_diagnostics bayesjd_io PRIVATE TBB::tbb)
target_compile_definitions(bayesjd_engine PRIVATE BAYESJD_VERSION="${PROJECT_VERSION}")
