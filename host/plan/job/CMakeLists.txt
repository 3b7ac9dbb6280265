dexel_library(plan_job EXACT DEPENDS dexel_support dexel_solid)
