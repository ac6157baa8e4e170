if(NOT EXISTS "${EVOKE_LIBTORCH}/lib/libtorch_cpu.so")
    message(FATAL_ERROR "Set EVOKE_LIBTORCH to a libtorch folder, or build with scripts/run, which downloads one.")
endif()

file(MAKE_DIRECTORY ${CMAKE_LIBRARY_OUTPUT_DIRECTORY})
file(CREATE_LINK ${EVOKE_LIBTORCH} ${CMAKE_LIBRARY_OUTPUT_DIRECTORY}/torch SYMBOLIC)

# Only the CPU library is linked. The worker loads the CUDA one beside it when a GPU is wanted.
add_library(evoke_torch INTERFACE)
target_include_directories(evoke_torch SYSTEM INTERFACE $<BUILD_INTERFACE:${EVOKE_LIBTORCH}/include>)
target_link_libraries(evoke_torch INTERFACE "$<BUILD_INTERFACE:${EVOKE_LIBTORCH}/lib/libtorch_cpu.so;${EVOKE_LIBTORCH}/lib/libc10.so>")

file(GLOB kernels CONFIGURE_DEPENDS kernels/cpu/*.cpp)
add_library(evoke_kernels OBJECT ${kernels})
target_include_directories(evoke_kernels PRIVATE ${PROJECT_SOURCE_DIR})
target_compile_options(evoke_kernels PRIVATE -O3 -fopenmp-simd -ffp-contract=fast -fno-math-errno -fno-trapping-math -Wno-psabi)

evoke_sources(sources)
list(FILTER sources EXCLUDE REGEX "/kernels/cpu/")
add_library(evoke_models SHARED ${sources} $<TARGET_OBJECTS:evoke_kernels>)
add_library(Evoke::models ALIAS evoke_models)
target_link_libraries(evoke_models PUBLIC evoke_core evoke_torch PRIVATE ${CMAKE_DL_LIBS})
# libtorch has functions named slots.
target_compile_definitions(evoke_models PUBLIC QT_NO_KEYWORDS)
target_precompile_headers(evoke_models PRIVATE precompiled.h)
set_target_properties(evoke_models PROPERTIES DEFINE_SYMBOL "" UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 6)

include(EvokePlugin.cmake)
