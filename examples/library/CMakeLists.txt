cmake_minimum_required(VERSION 3.25)
project(resin LANGUAGES CXX)

find_package(dexel 0.1 REQUIRED)
add_executable(resin main.cpp)
target_link_libraries(resin PRIVATE dexel::dexel)
