# The elements are objects of their own, so that tests can link them.
file(GLOB sources CONFIGURE_DEPENDS src/*.cpp)
add_library(chorus_elements OBJECT ${sources})
chorus_configure(chorus_elements)
target_link_libraries(chorus_elements PRIVATE chorus::group chorus::hw fmt::fmt Threads::Threads)
chorus_use_optional(chorus_elements GSTREAMER)

add_library(gstchorus MODULE plugin.cpp)
chorus_configure(gstchorus)
target_link_libraries(gstchorus PRIVATE chorus_elements)
chorus_use_optional(gstchorus GSTREAMER)
target_compile_definitions(gstchorus PRIVATE CHORUS_VERSION="${PROJECT_VERSION}")
set_target_properties(gstchorus PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/gstreamer-1.0)
set_target_properties(chorus_elements gstchorus PROPERTIES CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
