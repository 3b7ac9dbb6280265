dexel_library(bench
  DEPENDS dexel_limits dexel_agent dexel_brep dexel_cast dexel_optimize dexel_plan_search)
# Only the engines are timed, and most of the compile time is the headers'.
target_compile_options(dexel_bench PRIVATE -O1)
