dexel_add_stand_in(stand_in_cusolver SONAME libcusolver.so.12 SOURCES cusolver.cpp)
