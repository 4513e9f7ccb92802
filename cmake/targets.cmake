# In a unity build, which the presets use, each topic's folder compiles as one unit: most of the time goes to headers.
# With CHORUS_UNITY_WHOLE, all of a target does, which is quicker from scratch and slower after an edit.
# Highway's kernels include themselves once per CPU, and so stand alone.
function(chorus_group_sources target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  get_target_property(home ${target} SOURCE_DIR)
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source BASE_DIRECTORY ${home} OUTPUT_VARIABLE path)
    file(STRINGS ${path} kernel REGEX "define HWY_TARGET_INCLUDE")
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME topic)
    if(topic AND NOT kernel)
      if(CHORUS_UNITY_WHOLE)
        set(topic whole)
      endif()
      set_property(SOURCE ${source} PROPERTY UNITY_GROUP ${topic})
    endif()
  endforeach()
endfunction()

# Language, warnings and sanitizers for every target of the project.
function(chorus_configure target)
  target_compile_features(${target} PUBLIC cxx_std_20)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON)
  # Headers that are not installed are included by their path from the root.
  target_include_directories(${target} PRIVATE ${PROJECT_SOURCE_DIR})
  # No code reads errno or the floating-point flags, and keeping them stops loops from vectorising.
  target_compile_options(${target} PRIVATE
    -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers
    -fno-math-errno -fno-trapping-math -fno-semantic-interposition
    $<$<BOOL:${CHORUS_WERROR}>:-Werror>)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
    # GCC 12 raises this inside its own std::string (its bug 105329).
    target_compile_options(${target} PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-Wno-restrict>)
  endif()
  if(CHORUS_SANITIZE)
    # The checks left out take a quarter of the build, and the Address sanitizer finds nearly all that they would.
    target_compile_options(${target} PRIVATE -fsanitize=${CHORUS_SANITIZE} -fno-sanitize-recover=all
      -fno-sanitize=null,vptr,object-size,pointer-overflow)
    # GCC warns that ThreadSanitizer cannot follow the fences in Asio. Asio also takes a mutex there, which it can.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-tsan>)
    target_link_options(${target} PRIVATE -fsanitize=${CHORUS_SANITIZE})
  endif()
  chorus_group_sources(${target})
endfunction()

# One library per folder: chorus::<name>, made of all sources under its src/. It exports only what the headers in
# include/ and internal/ declare: they push default visibility.
function(chorus_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS src/*.cpp)
  add_library(chorus_${name} ${ARGN} ${sources})
  set_target_properties(chorus_${name} PROPERTIES EXPORT_NAME ${name} VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
  set_target_properties(chorus_${name} PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
  add_library(chorus::${name} ALIAS chorus_${name})
  chorus_configure(chorus_${name})
  target_include_directories(chorus_${name} PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
  target_link_libraries(chorus_${name} PRIVATE fmt::fmt)
endfunction()

# Builds text files into a target as `std::span<const chorus::EmbeddedFile> chorus::<function>()`.
function(chorus_embed target function)
  set(entries "")
  foreach(file IN LISTS ARGN)
    file(READ ${file} text)
    cmake_path(GET file FILENAME name)
    string(APPEND entries "    EmbeddedFile{\"${name}\", R\"embedded(${text})embedded\"},\n")
    set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${file})
  endforeach()
  configure_file(${PROJECT_SOURCE_DIR}/cmake/embedded.cpp.in ${function}.cpp @ONLY)
  target_sources(${target} PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/${function}.cpp)
endfunction()
