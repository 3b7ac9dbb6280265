dexel_benchmark(reconstruct DEPENDS dexel_reconstruct)
target_compile_options(bench-reconstruct PRIVATE -O1)
