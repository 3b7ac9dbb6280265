dexel_library(limits DEPENDS dexel_runtime)
