bayesjd_layer(analyses
  analysis.cpp
  group_checks.cpp
  groups.cpp
  held_out.cpp
  mapping.cpp
  projection.cpp
  recording_analysis.cpp
  sample_analysis.cpp
  stretches.cpp
  trial_runs.cpp)
bayesjd_register(analyses Analysis analysis
  matrices
  bingham
  cpca
  bss
  csp
  ica)
target_link_libraries(bayesjd_analyses PUBLIC bayesjd_datasets bayesjd_fit)
bayesjd_optimise(bayesjd_analyses 1)
