find_package(PkgConfig REQUIRED)
pkg_check_modules(formats REQUIRED IMPORTED_TARGET GLOBAL
  expat hdf5 libmpg123 libutf8proc libxxhash libzip sndfile zlib)

bayesjd_layer(io
  array.cpp
  brainvision.cpp
  channel_kinds.cpp
  channels.cpp
  containers.cpp
  content.cpp
  csv_writer.cpp
  delimited.cpp
  edf.cpp
  edf_annotations.cpp
  eeglab.cpp
  eeglab_epochs.cpp
  elements.cpp
  files.cpp
  fingerprint.cpp
  format.cpp
  gdf.cpp
  gzip.cpp
  json.cpp
  json_array.cpp
  labels.cpp
  lock.cpp
  mat.cpp
  mat_classic.cpp
  mat_elements.cpp
  mat_hdf5.cpp
  mat_recordings.cpp
  mat_search.cpp
  mat_value.cpp
  mpeg.cpp
  npy.cpp
  npz.cpp
  numerals.cpp
  physical_units.cpp
  read.cpp
  scalp_sites.cpp
  sound.cpp
  table.cpp
  text.cpp
  text_labels.cpp
  text_table.cpp
  triggers.cpp
  xlsx.cpp
  xml.cpp
  zip_archive.cpp)
target_link_libraries(bayesjd_io
  PUBLIC bayesjd_core nlohmann_json::nlohmann_json
  PRIVATE fmt::fmt Iconv::Iconv PkgConfig::formats)
