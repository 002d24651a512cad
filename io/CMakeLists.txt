pkg_check_modules(formats REQUIRED IMPORTED_TARGET GLOBAL
  expat hdf5 libmpg123 libutf8proc libzip sndfile zlib)

bayesjd_layer(io .)
target_link_libraries(bayesjd_io
  PUBLIC bayesjd_core nlohmann_json::nlohmann_json
  PRIVATE fmt::fmt Iconv::Iconv PkgConfig::formats)
