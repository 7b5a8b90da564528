# Defines SmartOS::cxx: the kernel with the C++ standard library, which is libc++'s headers and os/cxx.
# SMARTOS_LIBCXX is the folder of those headers, and SMARTOS_CXX_LIBRARY an os/cxx that is built.
if(NOT SMARTOS_LIBCXX)
  execute_process(COMMAND "${CMAKE_COMMAND}" -E env "PYTHONPATH=${SMARTOS_TOOLS}/.."
                          "${SMARTOS_PYTHON}" -m smartos.host.libcxx
                  OUTPUT_VARIABLE SMARTOS_LIBCXX OUTPUT_STRIP_TRAILING_WHITESPACE COMMAND_ERROR_IS_FATAL ANY)
endif()

# These come before the C library's headers, which they wrap, and need POSIX's names under any
# -std. The compiler must not merge the calls of `abort` that stand for throws, or a fault could not
# tell their lines apart.
set(_cxx_flags "-I${_os}/cxx/include" "-I${SMARTOS_LIBCXX}" "-I${_os}/compat/posix/include"
               -D_DEFAULT_SOURCE -fno-exceptions -fno-rtti -fno-crossjumping -fno-tree-tail-merge)
set(_cxx_flags "$<$<COMPILE_LANGUAGE:CXX>:${_cxx_flags}>")

if(SMARTOS_CXX_LIBRARY)
  add_library(smartos_libcxx STATIC IMPORTED)
  set_property(TARGET smartos_libcxx PROPERTY IMPORTED_LOCATION "${SMARTOS_CXX_LIBRARY}")
else()
  enable_language(C CXX)
  add_subdirectory("${_os}/cmake/cxx" CMakeFiles/smartos_cxx)
endif()

add_library(smartos_cxx INTERFACE)
add_library(SmartOS::cxx ALIAS smartos_cxx)
target_compile_options(smartos_cxx INTERFACE ${_cxx_flags})
target_link_libraries(smartos_cxx INTERFACE smartos_libcxx smartos)
