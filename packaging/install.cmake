install(TARGETS evoke evoke-worker evoke-workbench DESTINATION bin)
install(TARGETS evoke_core evoke_models evoke_widgets DESTINATION lib/evoke)
install(FILES packaging/evoke.desktop DESTINATION share/applications)
install(FILES packaging/evoke.1 DESTINATION share/man/man1)
install(FILES resources/evoke.svg DESTINATION share/icons/hicolor/scalable/apps)
install(FILES README.md LICENSE DESTINATION share/doc/evoke)
install(DIRECTORY docs DESTINATION share/doc/evoke)

# libtorch goes along, in the wheel's layout, in which it finds the CUDA libraries that it links.
install(DIRECTORY ${EVOKE_LIBTORCH}/lib/ DESTINATION lib/evoke/torch/lib
    FILES_MATCHING PATTERN "*.so*" PATTERN "*python*" EXCLUDE PATTERN "*test*" EXCLUDE)
file(GLOB cuda_folders ${EVOKE_LIBTORCH}/../nvidia/*/lib)
foreach(folder IN LISTS cuda_folders)
    file(RELATIVE_PATH place ${EVOKE_LIBTORCH}/.. ${folder})
    install(DIRECTORY ${folder}/ DESTINATION lib/evoke/${place} FILES_MATCHING PATTERN "*.so*")
endforeach()

# What a plugin is built against.
install(DIRECTORY core models DESTINATION include/evoke FILES_MATCHING PATTERN "*.h")
install(DIRECTORY ${EVOKE_LIBTORCH}/include/ATen ${EVOKE_LIBTORCH}/include/c10 ${EVOKE_LIBTORCH}/include/torch
    DESTINATION lib/evoke/torch/include MESSAGE_NEVER)
install(FILES packaging/EvokeConfig.cmake models/EvokePlugin.cmake models/plugin_entry.h.in DESTINATION lib/cmake/Evoke)

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "The Evoke developers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_COMPRESSION_TYPE zstd)
set(CPACK_PRE_BUILD_SCRIPTS ${CMAKE_CURRENT_LIST_DIR}/deb_depends.cmake)
set(CPACK_DEBIAN_PACKAGE_DEPENDS "fonts-liberation, fonts-wqy-microhei, libgl1-mesa-dri, qt6-image-formats-plugins, qt6-qpa-plugins, qt6-translations-l10n")
include(CPack)
