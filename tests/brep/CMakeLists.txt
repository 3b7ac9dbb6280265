dexel_tests(brep PROGRAM DEPENDS dexel_brep dexel_model)
