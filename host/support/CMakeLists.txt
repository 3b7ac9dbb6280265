dexel_library(support DEPENDS dexel_runtime fmt::fmt nlohmann_json::nlohmann_json)
