dexel_tests(bench PROGRAM DEPENDS dexel_bench)
