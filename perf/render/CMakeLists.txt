dexel_benchmark(render DEPENDS dexel_geometry dexel_render fmt::fmt)
