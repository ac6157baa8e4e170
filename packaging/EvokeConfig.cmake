# find_package(Evoke) gives the target Evoke::models and the function evoke_add_plugin.
include(CMakeFindDependencyMacro)
find_dependency(Qt6 COMPONENTS Core)
find_dependency(Eigen3 NO_MODULE)

get_filename_component(evoke_prefix "${CMAKE_CURRENT_LIST_DIR}/../../.." ABSOLUTE)
set(evoke_lib "${evoke_prefix}/lib/evoke")
if(NOT TARGET Evoke::models)
    add_library(Evoke::models INTERFACE IMPORTED)
    target_include_directories(Evoke::models INTERFACE "${evoke_prefix}/include/evoke" "${evoke_lib}/torch/include")
    target_compile_features(Evoke::models INTERFACE cxx_std_20)
    target_compile_definitions(Evoke::models INTERFACE QT_NO_KEYWORDS)
    target_link_libraries(Evoke::models INTERFACE Qt6::Core Eigen3::Eigen
        "${evoke_lib}/libevoke_models.so" "${evoke_lib}/libevoke_core.so"
        "${evoke_lib}/torch/lib/libtorch_cpu.so" "${evoke_lib}/torch/lib/libc10.so")
endif()
include("${CMAKE_CURRENT_LIST_DIR}/EvokePlugin.cmake")
