bayesjd_layer(settings
  config_checks.cpp
  config_json.cpp)
target_link_libraries(bayesjd_settings PUBLIC bayesjd_analyses)
bayesjd_compile_quickly(bayesjd_settings)
