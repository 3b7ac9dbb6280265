dexel_tests(sequence DEPENDS dexel_sequence)
