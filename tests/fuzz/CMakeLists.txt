# The top folder adds targets/ and libfuzzer/, since fuzzing needs no other test.
dexel_tests(fuzz DEPENDS dexel_fuzz_targets)
