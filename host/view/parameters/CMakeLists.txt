# A target of its own, because the window module uses it and must not link kernels.
dexel_library(parameters DEPENDS dexel_support)
