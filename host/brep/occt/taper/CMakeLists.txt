dexel_module(occt_taper DEPENDS ${toolkits} ${DEXEL_OCCT_TKOffset})
target_include_directories(dexel_occt_taper SYSTEM PRIVATE ${DEXEL_OCCT_INCLUDE})
target_compile_options(dexel_occt_taper PRIVATE -O1)
