bayesjd_layer(signals signals)
target_link_libraries(bayesjd_signals PUBLIC bayesjd_engine)

pkg_check_modules(formats REQUIRED IMPORTED_TARGET GLOBAL
  expat hdf5 libmpg123 libutf8proc libzip sndfile zlib)
bayesjd_layer(formats formats formats/*)
target_link_libraries(bayesjd_formats
  PUBLIC bayesjd_core nlohmann_json::nlohmann_json
  PRIVATE fmt::fmt Iconv::Iconv PkgConfig::formats)

bayesjd_layer(observations observations)
target_link_libraries(bayesjd_observations PUBLIC bayesjd_engine bayesjd_formats bayesjd_signals)
bayesjd_optimise(bayesjd_observations 1)
