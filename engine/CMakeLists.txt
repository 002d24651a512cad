bayesjd_layer(engine . storage)
target_link_libraries(bayesjd_engine PUBLIC bayesjd_diagnostics bayesjd_formats PRIVATE TBB::tbb)
