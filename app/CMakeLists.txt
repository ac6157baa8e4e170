find_package(CLI11 REQUIRED)

add_executable(evoke-worker worker/main.cpp worker/serving.cpp)
target_link_libraries(evoke-worker PRIVATE evoke_models)
target_precompile_headers(evoke-worker REUSE_FROM evoke_models)

file(GLOB commands CONFIGURE_DEPENDS cli/*.cpp)
add_executable(evoke ${commands})
target_link_libraries(evoke PRIVATE evoke_widgets CLI11::CLI11)
set_target_properties(evoke PROPERTIES UNITY_BUILD ON)

add_executable(evoke-workbench workbench/main.cpp)
target_link_libraries(evoke-workbench PRIVATE evoke_widgets)

add_dependencies(programs evoke evoke-worker evoke-workbench)
