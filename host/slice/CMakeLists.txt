dexel_library(slice DEPENDS dexel_cast dexel_layers)
