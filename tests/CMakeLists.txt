set(EVOKE_TEST_PYTHON "" CACHE FILEPATH "A Python with the packages of tests/requirements.txt")

# evoke_test_program(NAME LIBRARY SOURCE...) shares the library's precompiled header.
function(evoke_test_program name library)
    add_executable(${name} ${ARGN})
    target_link_libraries(${name} PRIVATE ${library} Qt6::Test)
    set_target_properties(${name} PROPERTIES AUTOMOC ON RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/test-bin)
    add_dependencies(${name} programs)
    if(library STREQUAL "evoke_models")
        target_precompile_headers(${name} REUSE_FROM evoke_models)
    endif()
endfunction()

foreach(name kernels mechanisms contract)
    evoke_test_program(${name}_test evoke_models models/${name}_test.cpp)
    add_test(NAME ${name} COMMAND ${name}_test)
endforeach()
foreach(vectors avx2 portable)
    add_test(NAME kernels_${vectors} COMMAND kernels_test)
    set_tests_properties(kernels_${vectors} PROPERTIES ENVIRONMENT EVOKE_VECTORS=${vectors})
endforeach()

# The programs are tested from outside, beside SciPy, MNE and scikit-learn.
evoke_test_program(evoke-probe evoke_core core/probe.cpp)
file(GLOB scripts CONFIGURE_DEPENDS programs/test_*.py)
foreach(script IN LISTS scripts)
    cmake_path(GET script STEM name)
    string(REPLACE test_ "" name ${name})
    add_test(NAME ${name} COMMAND ${EVOKE_TEST_PYTHON} -m pytest -q -rs -p no:cacheprovider ${script})
    set_tests_properties(${name} PROPERTIES ENVIRONMENT "EVOKE_BUILD_DIR=${PROJECT_BINARY_DIR};OMP_NUM_THREADS=1")
endforeach()

evoke_test_program(window_test evoke_widgets widgets/window_test.cpp)
add_test(NAME window COMMAND xvfb-run --auto-servernum "--server-args=-screen 0 1920x1080x24" $<TARGET_FILE:window_test>)

evoke_test_program(evoke-screenshots evoke_widgets widgets/screenshots.cpp)
evoke_test_program(evoke-model-bench evoke_models bench/model_bench.cpp)
evoke_test_program(evoke-window-bench evoke_widgets bench/window_bench.cpp)
add_custom_target(benchmarks DEPENDS evoke-model-bench evoke-window-bench evoke-probe)
