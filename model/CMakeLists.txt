catune_library(model
  SOURCES cost.cpp error.cpp json.cpp keys.cpp settings.cpp
  PUBLIC nlohmann_json::nlohmann_json
  PRIVATE yaml-cpp OpenMP::OpenMP_CXX)
