dexel_add_stand_in(stand_in_cusparse SONAME libcusparse.so.12 SOURCES cusparse.cpp)
