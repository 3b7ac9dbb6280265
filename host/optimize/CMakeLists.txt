find_package(Eigen3 REQUIRED NO_MODULE)
dexel_library(optimize DEPENDS dexel_fem dexel_solid dexel_support)
target_link_libraries(dexel_optimize PRIVATE Eigen3::Eigen)
