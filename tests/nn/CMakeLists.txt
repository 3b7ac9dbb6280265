dexel_tests(nn DEPENDS dexel_nn)
