find_package(Eigen3 REQUIRED NO_MODULE)
dexel_library(optimize DEPENDS dexel_cast dexel_fem dexel_formats dexel_model dexel_pixels)
target_link_libraries(dexel_optimize PRIVATE Eigen3::Eigen)
# The hot loops are kernels, and full optimisation would only lengthen the build.
target_compile_options(dexel_optimize PRIVATE -O2)
