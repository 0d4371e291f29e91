# How a CMake project finds an installed libcsrd.
cmake_minimum_required(VERSION 3.13)
project(host C)

find_package(PkgConfig REQUIRED)
pkg_check_modules(CSRD REQUIRED IMPORTED_TARGET csrd>=1.0)

add_executable(host ${HOST})
target_link_libraries(host PRIVATE PkgConfig::CSRD)
