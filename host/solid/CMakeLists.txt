dexel_library(solid DEPENDS dexel_support)
