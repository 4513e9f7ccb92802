# Everything comes from the distribution; `./dev` lists the Debian packages.
find_package(Threads REQUIRED)
find_package(Boost 1.74 REQUIRED COMPONENTS program_options)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt 9 REQUIRED)
find_package(hwy 1.0 REQUIRED)
find_package(JPEG REQUIRED)
find_package(nlohmann_json 3.11 REQUIRED)
find_package(PNG REQUIRED)
find_package(pugixml 1.11 REQUIRED)
find_package(spdlog 1.10 REQUIRED)
find_package(TBB 2021 REQUIRED)
find_package(tomlplusplus 3.3 REQUIRED)
find_package(yaml-cpp 0.7 REQUIRED)
# libyuv describes itself neither to CMake nor to pkg-config.
find_library(YUV_LIBRARY yuv REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(exif REQUIRED IMPORTED_TARGET libexif)
pkg_check_modules(minizip REQUIRED IMPORTED_TARGET minizip)
pkg_check_modules(stb REQUIRED IMPORTED_TARGET stb)

# An optional library is used if it is there, unless -DCHORUS_WITH_<NAME>=OFF.
function(chorus_find_optional name purpose)
  pkg_check_modules(${name} IMPORTED_TARGET GLOBAL ${ARGN})
  option(CHORUS_WITH_${name} "${purpose}, if its library is found" ON)
endfunction()

function(chorus_use_optional target name)
  if(CHORUS_WITH_${name} AND TARGET PkgConfig::${name})
    target_link_libraries(${target} PRIVATE PkgConfig::${name})
    target_compile_definitions(${target} PRIVATE CHORUS_WITH_${name}=1)
  endif()
endfunction()

chorus_find_optional(LIBRAW "Read DNG files" libraw_r)
chorus_find_optional(LIBTIFF "Read TIFF files" libtiff-4>=4.5)
chorus_find_optional(LCMS "Honour ICC profiles" lcms2)
chorus_find_optional(GSTREAMER "Take and give video through GStreamer" gstreamer-app-1.0 gstreamer-video-1.0
  gstreamer-allocators-1.0)
chorus_find_optional(APRILTAG "Find poses from AprilTags" apriltag)
chorus_find_optional(GLES "Draw views on a GPU" egl glesv2)

option(CHORUS_WITH_CERES "Find and mend poses, if Ceres is found" ON)
if(CHORUS_WITH_CERES)
  find_package(Ceres 2 QUIET)
endif()

function(chorus_use_ceres target)
  if(CHORUS_WITH_CERES AND Ceres_FOUND)
    target_link_libraries(${target} PRIVATE Ceres::ceres)
    target_compile_definitions(${target} PRIVATE CHORUS_WITH_CERES=1)
  endif()
endfunction()

# The PiSP back end needs only its driver's header, which came with Linux 6.11. Where the C library's headers are older,
# a package of kernel headers may have it.
option(CHORUS_WITH_PISP "Drive the back end of a Raspberry Pi 5's ISP, if the kernel's header for it is found" ON)
file(GLOB kernel_headers /usr/src/linux-headers-*/include/uapi)
# A kernel update takes the old package's folder away.
if(PISP_INCLUDE_DIR AND NOT EXISTS ${PISP_INCLUDE_DIR})
  unset(PISP_INCLUDE_DIR CACHE)
endif()
find_path(PISP_INCLUDE_DIR pisp_be_config.h PATHS ${kernel_headers} PATH_SUFFIXES linux/media/raspberrypi)

function(chorus_use_pisp target)
  if(CHORUS_WITH_PISP AND PISP_INCLUDE_DIR)
    target_include_directories(${target} SYSTEM PRIVATE ${PISP_INCLUDE_DIR})
    target_compile_definitions(${target} PRIVATE CHORUS_WITH_PISP=1)
  endif()
endfunction()
