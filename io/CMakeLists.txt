bayesjd_layer(io
  array.cpp
  csv_writer.cpp
  files.cpp
  json.cpp
  json_array.cpp
  npy.cpp
  plot.cpp
  read.cpp
  text.cpp)
target_link_libraries(bayesjd_io PUBLIC bayesjd_core nlohmann_json::nlohmann_json PRIVATE Iconv::Iconv)
