bayesjd_layer(datasets
  channel_picker.cpp
  clocks.cpp
  columns.cpp
  data_config.cpp
  epochs.cpp
  given_labels.cpp
  grouped_samples.cpp
  marks.cpp
  matrix_names.cpp
  matrix_stack.cpp
  missing_codes.cpp
  observations.cpp
  recording.cpp
  square_trials.cpp
  trial_list.cpp
  trials.cpp)
target_link_libraries(bayesjd_datasets PUBLIC bayesjd_diagnostics bayesjd_io bayesjd_signals)
bayesjd_optimise(bayesjd_datasets 1)
