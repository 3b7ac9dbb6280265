dexel_library(cutting EXACT DEPENDS dexel_runtime)
