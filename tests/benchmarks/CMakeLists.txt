# Debian ships OpenCV's CMake package only with all of its modules, which are a gigabyte.
find_path(OPENCV_INCLUDE opencv2/imgproc.hpp PATH_SUFFIXES opencv4 REQUIRED)
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_executable(benchmarks ${sources})
chorus_configure(benchmarks)
target_include_directories(benchmarks SYSTEM PRIVATE ${OPENCV_INCLUDE})
target_link_libraries(benchmarks PRIVATE test_support opencv_core opencv_imgproc opencv_stitching)
