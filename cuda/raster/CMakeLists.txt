dexel_library(raster EXACT DEPENDS dexel_runtime)
