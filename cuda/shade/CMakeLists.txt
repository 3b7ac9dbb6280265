dexel_library(shade EXACT DEPENDS dexel_raster)
