dexel_tests(view PROGRAM DEPENDS dexel_view)
