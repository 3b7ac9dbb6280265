dexel_tests(library PROGRAM DEPENDS dexel_session)
