dexel_tests(runtime DEPENDS dexel_runtime)
