# Builds as a project of its own, against an installed Chorus, or with -DCHORUS_SOURCE=DIR against its sources.
cmake_minimum_required(VERSION 3.25)
project(chorus_examples LANGUAGES C CXX)

if(CHORUS_SOURCE AND NOT TARGET chorus::group)
  add_subdirectory(${CHORUS_SOURCE} chorus EXCLUDE_FROM_ALL)
elseif(NOT TARGET chorus::group)
  find_package(chorus REQUIRED)
endif()

add_library(centre_ae MODULE centre_ae.c)
set_target_properties(centre_ae PROPERTIES PREFIX "")
target_link_libraries(centre_ae PRIVATE chorus::plugin)

add_executable(own_isp own_isp.cpp)
target_link_libraries(own_isp PRIVATE chorus::group)

add_executable(pictures pictures.cpp)
target_link_libraries(pictures PRIVATE chorus::group chorus::hw)
