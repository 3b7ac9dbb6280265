dexel_library(evolve EXACT DEPENDS dexel_runtime)
