dexel_benchmark(agents DEPENDS dexel_agent)
target_compile_options(bench-agents PRIVATE -O1)
