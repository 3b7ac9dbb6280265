dexel_benchmark(voxel DEPENDS dexel_gym)
target_compile_options(bench-voxel PRIVATE -O1)
