# CPack runs this on the staged files. Its own scan would also take in libtorch's CUDA libraries, and fail on the
# driver that they link, which is in no package of Debian's.
set(staged "${CPACK_TEMPORARY_DIRECTORY}/usr")
file(GLOB binaries "${staged}/bin/*" "${staged}/lib/evoke/*.so" "${staged}/lib/evoke/plugins/*.so")

# dpkg-shlibdeps only works in a folder that looks like a source package.
file(WRITE "${CPACK_TOPLEVEL_DIRECTORY}/debian/control" "")
find_program(shlibdeps dpkg-shlibdeps)
if(NOT shlibdeps)
    message(FATAL_ERROR "Making a .deb needs the package dpkg-dev. scripts/package installs it.")
endif()
execute_process(
    COMMAND ${shlibdeps} -O --ignore-missing-info "-l${staged}/lib/evoke" "-l${staged}/lib/evoke/torch/lib" ${binaries}
    WORKING_DIRECTORY "${CPACK_TOPLEVEL_DIRECTORY}" OUTPUT_STRIP_TRAILING_WHITESPACE
    OUTPUT_VARIABLE found ERROR_VARIABLE complaints RESULT_VARIABLE failed)
if(failed OR NOT found MATCHES "^shlibs:Depends=(.+)")
    message(FATAL_ERROR "dpkg-shlibdeps found no dependencies:\n${complaints}")
endif()
string(APPEND CPACK_DEBIAN_PACKAGE_DEPENDS ", ${CMAKE_MATCH_1}")
