bayesjd_layer(settings
  config_checks.cpp
  config_json.cpp)
target_link_libraries(bayesjd_settings PUBLIC bayesjd_analyses)
bayesjd_optimise(bayesjd_settings g)
