foreach(folder lp pack job read saw search write)
  add_subdirectory(${folder})
endforeach()
dexel_library(plan DEPENDS dexel_plan_read dexel_plan_search dexel_plan_write)
