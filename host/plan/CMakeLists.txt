foreach(folder lp pack)
  add_subdirectory(${folder})
endforeach()
