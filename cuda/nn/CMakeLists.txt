dexel_library(nn DEPENDS dexel_runtime)
