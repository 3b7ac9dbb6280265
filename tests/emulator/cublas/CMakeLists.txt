dexel_add_stand_in(stand_in_cublas SONAME libcublas.so.13 SOURCES cublas.cpp)
