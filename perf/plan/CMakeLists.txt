dexel_benchmark(plan DEPENDS dexel_plan)
