add_executable(evoke-fuzz fuzz_readers.cpp)
target_link_libraries(evoke-fuzz PRIVATE evoke_core)
target_link_options(evoke-fuzz PRIVATE -fsanitize=fuzzer)
