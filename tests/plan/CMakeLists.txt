dexel_tests(plan PROGRAM DEPENDS dexel_plan dexel_cast)
