chorus_library(hw)
target_link_libraries(chorus_hw PUBLIC chorus::core PRIVATE hwy::hwy TBB::tbb PNG::PNG JPEG::JPEG PkgConfig::exif PkgConfig::stb
  Eigen3::Eigen ${YUV_LIBRARY})
# The kernels keep vectors in structs, which vectors of no fixed size do not allow.
set(disabled_targets "HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV")
if(CHORUS_SANITIZE)
  # Each target takes long to instrument, and all are made from the same source.
  string(APPEND disabled_targets "|HWY_SSSE3|HWY_SSE4|HWY_AVX3|HWY_AVX3_DL")
  target_compile_definitions(chorus_hw PRIVATE CHORUS_SANITIZED)
endif()
target_compile_definitions(chorus_hw PRIVATE "HWY_DISABLED_TARGETS=(${disabled_targets})")
# The procedural scene spends most of its time dividing by the width of a pixel.
target_compile_options(chorus_hw PRIVATE -freciprocal-math)
# By default GCC copies structs of vectors through memory, and leaves long chains of vector operations in source order.
# The linter, which reads the commands of a whole-unit build, does not know these options.
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND NOT CHORUS_UNITY_WHOLE)
  set_source_files_properties(src/isp/processed_kernel.cpp src/view_cpu/cell_kernel.cpp PROPERTIES COMPILE_OPTIONS
    "--param=sra-max-scalarization-size-Ospeed=4096;-fschedule-insns;-fsched-pressure")
endif()
chorus_use_optional(chorus_hw LIBRAW)
chorus_use_optional(chorus_hw LIBTIFF)
chorus_use_optional(chorus_hw LCMS)
chorus_use_optional(chorus_hw GSTREAMER)
chorus_use_optional(chorus_hw APRILTAG)
chorus_use_optional(chorus_hw GLES)
file(GLOB shaders CONFIGURE_DEPENDS src/view_gpu/shaders/*)
chorus_embed(chorus_hw shader_files ${shaders})
chorus_use_ceres(chorus_hw)
chorus_use_pisp(chorus_hw)
# Clang warns of each loop that it was asked to vectorise and did not, as under a sanitizer.
target_compile_options(chorus_hw PRIVATE $<$<CXX_COMPILER_ID:Clang>:-Wno-pass-failed>)
