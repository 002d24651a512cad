bayesjd_layer(engine
  chain.cpp
  checkpoint.cpp
  checkpoint_files.cpp
  checkpoint_format.cpp
  draw_memory.cpp
  draw_store.cpp
  draws.cpp
  model_evidence.cpp
  model_run.cpp
  parallel.cpp
  record.cpp
  resampling.cpp
  rival_modes.cpp
  selection.cpp
  stop_rule.cpp)
target_link_libraries(bayesjd_engine PUBLIC bayesjd_diagnostics bayesjd_io PRIVATE TBB::tbb)
