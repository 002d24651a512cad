bayesjd_layer(engine . storage)
target_link_libraries(bayesjd_engine PUBLIC bayesjd_diagnostics PRIVATE nlohmann_json::nlohmann_json TBB::tbb)
