evoke_sources(sources)
add_library(evoke_core SHARED ${sources})
target_include_directories(evoke_core PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}> $<INSTALL_INTERFACE:include/evoke>)
target_compile_features(evoke_core PUBLIC cxx_std_20)
target_link_libraries(evoke_core
    PUBLIC Qt6::Core Eigen3::Eigen
    PRIVATE PkgConfig::Storage PkgConfig::Fftw pugixml::pugixml tomlplusplus::tomlplusplus ${CMAKE_DL_LIBS})
target_precompile_headers(evoke_core PRIVATE precompiled.h)

file(GLOB data CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/resources/*.json ${PROJECT_SOURCE_DIR}/resources/templates/*.toml)
qt_add_resources(evoke_core core_data PREFIX / BASE ${PROJECT_SOURCE_DIR}/resources FILES ${data})
