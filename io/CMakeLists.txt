find_package(PkgConfig REQUIRED)
pkg_check_modules(formats REQUIRED IMPORTED_TARGET GLOBAL libxxhash libzip matio sndfile)
find_library(EDF_LIBRARY edf REQUIRED)

bayesjd_layer(io
  array.cpp
  containers.cpp
  csv_writer.cpp
  delimited.cpp
  edf.cpp
  edf_header.cpp
  files.cpp
  fingerprint.cpp
  json.cpp
  json_array.cpp
  lock.cpp
  mat.cpp
  npy.cpp
  npz.cpp
  numerals.cpp
  read.cpp
  sound.cpp
  table.cpp
  text.cpp
  text_table.cpp)
target_link_libraries(bayesjd_io
  PUBLIC bayesjd_core nlohmann_json::nlohmann_json
  PRIVATE Iconv::Iconv PkgConfig::formats ${EDF_LIBRARY})
