dexel_tests(cast DEPENDS dexel_cast)
