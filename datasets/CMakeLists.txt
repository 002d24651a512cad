bayesjd_layer(datasets
  columns.cpp
  matrix_stack.cpp
  observations.cpp
  recording.cpp
  trials.cpp)
target_link_libraries(bayesjd_datasets PUBLIC bayesjd_diagnostics bayesjd_io bayesjd_signals)
bayesjd_optimise(bayesjd_datasets 1)
