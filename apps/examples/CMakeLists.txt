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

# Each C++ file is a program. Only those that include a header of chorus/hw link the pixel code.
file(GLOB programs CONFIGURE_DEPENDS *.cpp)
foreach(source IN LISTS programs)
  cmake_path(GET source STEM name)
  add_executable(${name} ${source})
  target_link_libraries(${name} PRIVATE chorus::group)
  file(STRINGS ${source} hw_includes REGEX "^#include .chorus/hw/")
  if(hw_includes)
    target_link_libraries(${name} PRIVATE chorus::hw)
  endif()
endforeach()
