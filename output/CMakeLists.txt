bayesjd_layer(output
  bars.cpp
  card_plots.cpp
  cards.cpp
  export.cpp
  heatmap.cpp
  page.cpp
  plot.cpp
  projection_files.cpp
  publication.cpp
  report.cpp
  report_diagnostics.cpp
  result_files.cpp
  result_folder.cpp
  result_json.cpp
  result_plots.cpp
  result_tables.cpp
  scalp_map.cpp
  stored.cpp
  svg.cpp)
target_link_libraries(bayesjd_output PUBLIC bayesjd_analyses)
bayesjd_optimise(bayesjd_output 1)
