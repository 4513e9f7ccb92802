chorus_library(group)
target_link_libraries(chorus_group PUBLIC chorus::core chorus::sync PRIVATE Eigen3::Eigen)
