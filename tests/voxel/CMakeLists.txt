dexel_tests(voxel DEPENDS dexel_brep)
