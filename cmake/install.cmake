# Nothing that is installed knows its prefix, so the whole tree can be moved.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(libraries chorus_core chorus_sync chorus_hw chorus_group)
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_target_properties(chorus PROPERTIES INSTALL_RPATH "$ORIGIN/${bin_to_lib}")
set_target_properties(${libraries} PROPERTIES INSTALL_RPATH "$ORIGIN")
set_target_properties(chorus_plugin PROPERTIES EXPORT_NAME plugin)

install(TARGETS chorus)
if(TARGET gstchorus)
  set_target_properties(gstchorus PROPERTIES INSTALL_RPATH "$ORIGIN/..")
  install(TARGETS gstchorus LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR}/gstreamer-1.0)
endif()
install(DIRECTORY configs/boards configs/rigs configs/sensors DESTINATION ${CMAKE_INSTALL_DATADIR}/chorus)
install(DIRECTORY apps/examples DESTINATION ${CMAKE_INSTALL_DATADIR}/chorus)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES configs/chorus@.service DESTINATION lib/systemd/system)

# Static libraries would bring all that they use along; add_subdirectory serves those who want them.
if(BUILD_SHARED_LIBS)
  install(TARGETS ${libraries} chorus_plugin EXPORT chorus INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(DIRECTORY core/include/ sync/include/ hw/include/ group/include/ TYPE INCLUDE)
  install(EXPORT chorus NAMESPACE chorus:: FILE chorus-config.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/chorus)
  write_basic_package_version_file(chorus-config-version.cmake COMPATIBILITY AnyNewerVersion)
  install(FILES ${PROJECT_BINARY_DIR}/chorus-config-version.cmake DESTINATION ${CMAKE_INSTALL_LIBDIR}/cmake/chorus)
  file(RELATIVE_PATH pc_to_include ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
  configure_file(cmake/chorus.pc.in chorus.pc @ONLY)
  install(FILES ${PROJECT_BINARY_DIR}/chorus.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endif()

# The program writes its own man page and completion, which it cannot in a cross-build. It does so while installing,
# so that the target `chorus` is all that has to be built.
if(NOT CMAKE_CROSSCOMPILING AND NOT CHORUS_SANITIZE)
  set(generated ${PROJECT_BINARY_DIR}/generated)
  file(MAKE_DIRECTORY ${generated})
  install(CODE "set(generated [[${generated}]])")
  install(CODE [[
    file(MAKE_DIRECTORY "${generated}")
    # An install as root may have left files that this user cannot overwrite.
    file(REMOVE "${generated}/chorus.1" "${generated}/chorus")
    execute_process(COMMAND "$<TARGET_FILE:chorus>" reference --man
      OUTPUT_FILE "${generated}/chorus.1" COMMAND_ERROR_IS_FATAL ANY)
    execute_process(COMMAND "$<TARGET_FILE:chorus>" reference --completion
      OUTPUT_FILE "${generated}/chorus" COMMAND_ERROR_IS_FATAL ANY)
  ]])
  install(FILES ${generated}/chorus.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${generated}/chorus DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Chorus project")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION video)
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "Group exposure, white balance and focus for multi-camera rigs, with a software ISP.")
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "gstreamer1.0-plugins-base, gstreamer1.0-plugins-good, gstreamer1.0-plugins-bad, gstreamer1.0-plugins-ugly, gstreamer1.0-libav")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "gstreamer1.0-tools, libegl-mesa0")
include(CPack)
