dexel_tests(gym PROGRAM DEPENDS dexel_gym)
