# Each folder with a plugin.json is one plugin.
file(GLOB descriptions CONFIGURE_DEPENDS */plugin.json)
foreach(description IN LISTS descriptions)
    cmake_path(GET description PARENT_PATH folder)
    cmake_path(GET folder FILENAME name)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    evoke_add_plugin(plugin_${name} ${description} ${sources})
    target_precompile_headers(plugin_${name} REUSE_FROM evoke_models)
    set_target_properties(plugin_${name} PROPERTIES
        OUTPUT_NAME ${name} LIBRARY_OUTPUT_DIRECTORY ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/plugins UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
    add_dependencies(programs plugin_${name})
    install(TARGETS plugin_${name} DESTINATION lib/evoke/plugins)
endforeach()
