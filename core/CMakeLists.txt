chorus_library(core)
target_link_libraries(chorus_core PRIVATE Boost::headers Threads::Threads nlohmann_json::nlohmann_json tomlplusplus::tomlplusplus yaml-cpp
  pugixml::pugixml PkgConfig::minizip ${CMAKE_DL_LIBS})

file(GLOB sensors CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/configs/sensors/*.toml)
chorus_embed(chorus_core sensor_files ${sensors})

# A plug-in needs the C header, and no library.
add_library(chorus_plugin INTERFACE)
add_library(chorus::plugin ALIAS chorus_plugin)
target_include_directories(chorus_plugin INTERFACE $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
