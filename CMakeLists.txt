cmake_minimum_required(VERSION 3.25)
project(chorus VERSION 0.1.0 DESCRIPTION "Several cameras that behave as one" LANGUAGES C CXX)

option(CHORUS_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(CHORUS_BENCHMARKS "Build the benchmarks, which need OpenCV" OFF)
option(CHORUS_WERROR "Treat warnings as errors" ${PROJECT_IS_TOP_LEVEL})
set(CHORUS_SANITIZE "" CACHE STRING "Sanitizers to build with, as for -fsanitize=")

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()

include(cmake/dependencies.cmake)
include(cmake/targets.cmake)

add_subdirectory(core)
add_subdirectory(sync)
add_subdirectory(hw)
add_subdirectory(group)
add_subdirectory(apps)

if(CHORUS_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
