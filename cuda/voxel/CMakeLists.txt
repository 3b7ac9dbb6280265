dexel_library(voxel EXACT DEPENDS dexel_raster)
