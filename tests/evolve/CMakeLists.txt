dexel_tests(evolve DEPENDS dexel_evolve)
