dexel_library(cast DEPENDS dexel_raster dexel_solid)
