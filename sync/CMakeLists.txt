chorus_library(sync)
target_link_libraries(chorus_sync PUBLIC chorus::core)
