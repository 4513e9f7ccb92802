# All of the program but `main`, so that tests can link it.
chorus_library(apps STATIC)
target_link_libraries(chorus_apps PUBLIC chorus::group chorus::hw
  PRIVATE Threads::Threads Boost::program_options nlohmann_json::nlohmann_json spdlog::spdlog)
file(GLOB dashboard ${CMAKE_CURRENT_SOURCE_DIR}/dashboard/[a-z]*)
chorus_embed(chorus_apps app_files ${PROJECT_SOURCE_DIR}/configs/rigs/demo.toml ${PROJECT_SOURCE_DIR}/configs/rigs/starter.toml
  ${CMAKE_CURRENT_SOURCE_DIR}/src/report/report.css ${dashboard})
target_compile_definitions(chorus_apps PRIVATE CHORUS_VERSION="${PROJECT_VERSION}")

if(CHORUS_SANITIZE)
  # Optimising instrumented Beast and JSON takes minutes, and saves the tests seconds.
  target_compile_options(chorus_apps PRIVATE -O0)
endif()

if(CHORUS_WITH_GSTREAMER AND TARGET PkgConfig::GSTREAMER)
  add_subdirectory(gstreamer)
endif()

add_executable(chorus main.cpp)
chorus_configure(chorus)
target_link_libraries(chorus PRIVATE chorus::apps)
if(TARGET gstchorus)
  # Whoever builds the program gets the plug-in too.
  add_dependencies(chorus gstchorus)
endif()
