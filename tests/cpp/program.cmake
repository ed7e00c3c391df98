# The kernels' test program. `sources` holds the kernels, and each folder NAME among them, at any
# depth, needs a test_NAME.cpp.
set(tests tests/cpp/main.cpp)
foreach(source IN LISTS sources)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME name)
  list(APPEND tests tests/cpp/test_${name}.cpp)
endforeach()
list(REMOVE_DUPLICATES tests)

add_executable(kernel_tests ${tests} ${sources})
set_source_files_properties(${tests} PROPERTIES UNITY_GROUP tests)
# Without optimisation, parsing these is most of the time to compile.
target_precompile_headers(kernel_tests PRIVATE <algorithm> <cmath> <complex> <deque> <functional>
                          <numeric> <optional> <span> <stdexcept> <vector>)
