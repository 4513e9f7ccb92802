find_package(doctest 2.4 REQUIRED)
find_package(rapidcheck REQUIRED)

# Tests also call what the libraries hide, so they link the libraries' objects. The program and the examples do not.
add_library(chorus_objects STATIC)
set_target_properties(chorus_objects PROPERTIES LINKER_LANGUAGE CXX)
foreach(library core sync hw group apps)
  target_sources(chorus_objects PRIVATE $<TARGET_OBJECTS:chorus_${library}>)
  target_include_directories(chorus_objects PUBLIC ${PROJECT_SOURCE_DIR}/${library}/include)
  get_target_property(dependencies chorus_${library} LINK_LIBRARIES)
  list(FILTER dependencies EXCLUDE REGEX "^chorus::")
  target_link_libraries(chorus_objects PRIVATE ${dependencies})
endforeach()

file(GLOB support CONFIGURE_DEPENDS support/*.cpp support/*/*.cpp)
add_library(test_support STATIC ${support})
chorus_configure(test_support)
target_link_libraries(test_support PUBLIC chorus_objects doctest::doctest rapidcheck fmt::fmt nlohmann_json::nlohmann_json hwy::hwy)
chorus_use_optional(test_support APRILTAG)
chorus_use_pisp(test_support)
target_compile_definitions(test_support PUBLIC DOCTEST_CONFIG_SUPER_FAST_ASSERTS
  PRIVATE CHORUS_SOURCE_DIR="${PROJECT_SOURCE_DIR}" CHORUS_PROGRAM="$<TARGET_FILE:chorus>")

# Tests compile in half the time, and their own code is not what takes long to run.
set(test_optimisation -O1)
if(CHORUS_SANITIZE)
  target_compile_definitions(test_support PRIVATE CHORUS_SANITIZED)
  set(test_optimisation -O0)
  # A sweep repeats, over many cases, code that its neighbours run too.
  set(test_filter --test-suite-exclude=sweep)
endif()

add_library(test_main OBJECT main.cpp)
chorus_configure(test_main)
target_compile_options(test_main PRIVATE ${test_optimisation})
target_link_libraries(test_main PUBLIC test_support)

# Each file is one CTest test. `_long_test` files take too long under a sanitizer, and carry the label `long`.
function(chorus_tests target label)
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} ${ARGN})
  add_executable(${target} ${sources})
  chorus_configure(${target})
  target_compile_options(${target} PRIVATE ${test_optimisation})
  target_link_libraries(${target} PRIVATE test_main)
  foreach(source IN LISTS sources)
    string(REGEX REPLACE "_test.cpp$" "" name ${source})
    add_test(NAME ${name} COMMAND ${target} --source-file=*/tests/${source} ${test_filter})
    set_tests_properties(${name} PROPERTIES LABELS ${label} TIMEOUT 600 ENVIRONMENT "RC_PARAMS=seed=1"
      SKIP_RETURN_CODE 77 FAIL_REGULAR_EXPRESSION "test cases: +0 ")
    if(name MATCHES "_long$")
      set_tests_properties(${name} PROPERTIES LABELS long)
    endif()
  endforeach()
endfunction()

chorus_tests(unit_tests unit core/*_test.cpp core/*/*_test.cpp sync/*_test.cpp hw/*_test.cpp hw/*/*_test.cpp group/*_test.cpp group/*/*_test.cpp apps/*_test.cpp)
add_subdirectory(${PROJECT_SOURCE_DIR}/apps/examples examples)
get_directory_property(examples DIRECTORY ${PROJECT_SOURCE_DIR}/apps/examples BUILDSYSTEM_TARGETS)
foreach(example IN LISTS examples)
  chorus_configure(${example})
endforeach()
add_dependencies(unit_tests chorus ${examples})
chorus_use_optional(unit_tests LIBRAW)
chorus_use_optional(unit_tests GSTREAMER)
chorus_use_optional(unit_tests APRILTAG)
chorus_use_ceres(unit_tests)
chorus_use_pisp(unit_tests)
# The suppression needs a stack that reaches through GLib, which has no frame pointers.
get_directory_property(gstreamer_tests TESTS)
list(FILTER gstreamer_tests INCLUDE REGEX "clip|stream|video|apps/program|inactive_keys|outputs/sinks")
set_property(TEST ${gstreamer_tests} APPEND PROPERTY ENVIRONMENT
  ASAN_OPTIONS=fast_unwind_on_malloc=0:malloc_context_size=8
  LSAN_OPTIONS=suppressions=${CMAKE_CURRENT_SOURCE_DIR}/leaks.supp:print_suppressions=0)
# The servers of these tests are on loopback, whatever proxy the machine has.
list(FILTER gstreamer_tests INCLUDE REGEX "hw/streams/")
set_property(TEST ${gstreamer_tests} APPEND PROPERTY ENVIRONMENT http_proxy= no_proxy=127.0.0.1)
pkg_check_modules(rtsp_server IMPORTED_TARGET gstreamer-rtsp-server-1.0)
if(CHORUS_WITH_GSTREAMER AND TARGET PkgConfig::rtsp_server)
  add_executable(rtsp_server hw/streams/rtsp_server.cpp)
  chorus_configure(rtsp_server)
  target_link_libraries(rtsp_server PRIVATE PkgConfig::rtsp_server)
  add_dependencies(unit_tests rtsp_server)
endif()
target_compile_definitions(unit_tests PRIVATE CHORUS_EXAMPLE_PLUGIN="$<TARGET_FILE:centre_ae>")
chorus_tests(concurrency_tests concurrency concurrency/*_test.cpp)

chorus_tests(browser_tests browser browser/*_test.cpp)
add_dependencies(browser_tests chorus)

# These need the drivers that tests/kernel/run loads in its guest, so CTest does not know them.
file(GLOB kernel_sources CONFIGURE_DEPENDS kernel/*_test.cpp)
add_executable(kernel_tests ${kernel_sources})
chorus_configure(kernel_tests)
chorus_use_pisp(kernel_tests)
target_compile_options(kernel_tests PRIVATE ${test_optimisation})
target_link_libraries(kernel_tests PRIVATE test_main)
if(CHORUS_SANITIZE)
  set_target_properties(kernel_tests PROPERTIES EXCLUDE_FROM_ALL ON)
endif()

file(GLOB pinned CONFIGURE_DEPENDS fixtures/v*/*.cpp)
add_library(pinned_interface OBJECT ${pinned})
chorus_configure(pinned_interface)
target_link_libraries(pinned_interface PRIVATE chorus::group chorus::hw)

# Elsewhere it is only compiled, so that it stays sound.
if(CHORUS_SANITIZE MATCHES "fuzzer")
  add_executable(fuzzer fuzz/main.cpp)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
else()
  add_library(fuzzer OBJECT fuzz/main.cpp)
endif()
chorus_configure(fuzzer)
target_link_libraries(fuzzer PRIVATE test_support)

add_executable(train_white_balance training/examples.cpp training/white_balance.cpp)
chorus_configure(train_white_balance)
target_link_libraries(train_white_balance PRIVATE test_support)

# The ISP's own tests, few enough to run under an emulator.
file(GLOB isp_sources CONFIGURE_DEPENDS hw/*_kernel_test.cpp hw/meter_test.cpp hw/layouts/strides_test.cpp hw/remap_test.cpp hw/outputs/view_test.cpp hw/stages/*_test.cpp)
if(CMAKE_CROSSCOMPILING)
  add_executable(isp_tests ${isp_sources})
  chorus_configure(isp_tests)
  target_link_libraries(isp_tests PRIVATE test_main)
endif()

if(CHORUS_BENCHMARKS)
  add_subdirectory(benchmarks)
endif()
