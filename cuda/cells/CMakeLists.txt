dexel_library(cells EXACT DEPENDS dexel_runtime)
