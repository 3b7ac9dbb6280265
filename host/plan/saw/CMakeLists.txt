dexel_library(plan_saw EXACT DEPENDS dexel_plan_job dexel_cutting)
