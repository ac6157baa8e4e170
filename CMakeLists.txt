cmake_minimum_required(VERSION 3.25)
project(Evoke VERSION 0.1.0 DESCRIPTION "A workbench for decoding EEG" LANGUAGES CXX)

set(EVOKE_LIBTORCH "" CACHE PATH "A libtorch folder, or the torch folder of the wheel: it holds include/ and lib/")
option(EVOKE_WARNINGS_AS_ERRORS "Fail on compiler warnings" OFF)
option(EVOKE_FUZZ "Build only the readers and their fuzzer, with sanitizers (needs Clang)" OFF)

if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_LINK_DEPENDS_NO_SHARED ON)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
# Everything is compiled alike, so that targets can share precompiled headers.
set(CMAKE_CXX_COMPILE_OPTIONS_PIE "")
# The build folder is laid out as an installation is, so programs find each other and the plugins in one way.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(CMAKE_LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/evoke)
set(CMAKE_INSTALL_RPATH "$ORIGIN;$ORIGIN/..;$ORIGIN/../lib/evoke")

# Designated initialisers leave members at their defaults on purpose.
add_compile_options(-fPIC -Wall -Wextra -Wno-missing-field-initializers $<$<BOOL:${EVOKE_WARNINGS_AS_ERRORS}>:-Werror>)
add_compile_definitions(EVOKE_VERSION="${PROJECT_VERSION}")
if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
    add_compile_options("SHELL:-Xclang -fno-pch-timestamp")
endif()
find_program(CCACHE ccache)
if(CCACHE)
    set(CMAKE_CXX_COMPILER_LAUNCHER ${CMAKE_COMMAND} -E env CCACHE_SLOPPINESS=pch_defines,time_macros CCACHE_DEPEND=1 ${CCACHE})
endif()

find_package(Qt6 6.4 REQUIRED COMPONENTS Core Widgets Svg PrintSupport Test LinguistTools)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(pugixml REQUIRED)
find_package(tomlplusplus REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(Storage REQUIRED IMPORTED_TARGET hdf5 matio libzip)
pkg_check_modules(Fftw REQUIRED IMPORTED_TARGET fftw3)

# Every source and header below the calling folder.
function(evoke_sources variable)
    file(GLOB_RECURSE found CONFIGURE_DEPENDS *.cpp *.h)
    set(${variable} ${found} PARENT_SCOPE)
endfunction()

if(EVOKE_FUZZ)
    add_compile_options(-g1 -O1 -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize-recover=undefined)
    add_link_options(-fsanitize=address,undefined)
    add_subdirectory(core)
    add_subdirectory(tests/fuzz)
    return()
endif()

add_subdirectory(core)
add_custom_target(programs)
add_subdirectory(models)
add_subdirectory(plugins)
add_subdirectory(widgets)
add_subdirectory(app)
#LATER
