dexel_tests(support DEPENDS dexel_support)
