# The library of os/cxx. Most of its compile time is libc++'s headers, so it is one unit.
include("${_os}/cmake/own_flags.cmake")
file(GLOB _sources "${_pattern}/cxx/*.c" "${_pattern}/cxx/*.cpp")
add_library(smartos_libcxx STATIC ${_sources})
_smartos_own_flags(smartos_libcxx)
set_target_properties(smartos_libcxx PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0 CXX_STANDARD 20
                                                ARCHIVE_OUTPUT_DIRECTORY "${CMAKE_BINARY_DIR}")
target_compile_options(smartos_libcxx PRIVATE ${_cxx_flags} -Os)
