# Defines SmartOS::kernel. Linking it to an executable makes that executable firmware.
#
# SmartOSConfig.cmake says where things are. A project may set:
#   SMARTOS_DEFINITIONS  definitions for the kernel's own sources, such as OS_BOOT_INFO
#   SMARTOS_PLACEMENT    auto or shared, in place of the setting `placement`
#   SMARTOS_LIBRARY      a kernel that is already built for the same settings, with its
#                        libsmartos_control.a beside it
# With the FreeRTOS layer, its INTERFACE library `freertos_config` says where FreeRTOSConfig.h is.
if(TARGET SmartOS::kernel)
  return()
endif()
cmake_policy(VERSION 3.20)

set(_os "${SMARTOS_ROOT}/os")
set(_includes "${_os}/include" "${_os}/boards/${SMARTOS_BOARD}" "${SMARTOS_GENERATED}/include" "${_os}"
              "${_os}/libs/c_include")
set(_sections -ffunction-sections -fdata-sections)
set(_script "${SMARTOS_GENERATED}/link.ld")

add_library(smartos INTERFACE)
add_library(SmartOS::kernel ALIAS smartos)

if(SMARTOS_LIBRARY)
  add_library(smartos_kernel STATIC IMPORTED)
  set_target_properties(smartos_kernel PROPERTIES IMPORTED_LOCATION "${SMARTOS_LIBRARY}")
  get_filename_component(_folder "${SMARTOS_LIBRARY}" DIRECTORY)
  add_library(smartos_control STATIC IMPORTED)
  set_target_properties(smartos_control PROPERTIES IMPORTED_LOCATION "${_folder}/libsmartos_control.a")
else()
  enable_language(C ASM)
  add_subdirectory("${_os}/cmake/library" CMakeFiles/smartos)
  set_property(TARGET smartos_kernel smartos_control
               PROPERTY ARCHIVE_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")
endif()

# Tail calls would take the application's own frames out of a fault's backtrace. Any other <new>, the
# application's or a C++ library's, is found before ours.
target_compile_options(smartos INTERFACE -g ${_sections} -fno-optimize-sibling-calls
                       $<$<COMPILE_LANGUAGE:CXX>:-fno-exceptions -fno-rtti>
                       "$<$<COMPILE_LANGUAGE:CXX>:-idirafter${_os}/libs/cxx_include>")
# Later compilers would inline atomics of 8 and 16 bits, as loops that os/libs/atomics_small.c avoids.
if(CMAKE_C_COMPILER_VERSION VERSION_GREATER_EQUAL 13.1)
  target_compile_options(smartos INTERFACE -mno-inline-atomics)
endif()
target_include_directories(smartos INTERFACE ${_includes})
# With link-time optimisation, the code is made while linking. In its line tables of DWARF 5,
# addr2line 2.40 takes the first file for "<artificial>".
target_link_options(smartos INTERFACE -nostartfiles -gdwarf-4 ${_sections} LINKER:--gc-sections)
# CMake escapes a `$` twice in a link option, but once, as it should, in a library's path.
if(_script MATCHES "[$]")
  target_link_libraries(smartos INTERFACE "-nostartfiles -T" "${_script}")
else()
  target_link_options(smartos INTERFACE "-T${_script}")
endif()
# The console's locks go around these: see console.c and stdio_scan.c in os/libs.
target_link_options(smartos INTERFACE
                    LINKER:--wrap=vfprintf,--wrap=puts,--wrap=fputs,--wrap=fwrite,--wrap=vfscanf)
# The whole archive, so that its tables and its overrides of the C library count; the linker then
# drops what nothing uses. CMake merges equal flags, so ours are spelt as no project's are.
target_link_libraries(smartos INTERFACE -Wl,--whole-archive,--whole-archive smartos_kernel
                                        -Wl,--no-whole-archive,--no-whole-archive)
if(SMARTOS_API)
  include("${_os}/cmake/layers.cmake")
endif()
target_link_libraries(smartos INTERFACE smartos_control m)
set_target_properties(smartos PROPERTIES INTERFACE_LINK_DEPENDS "${_script}")

include("${_os}/cmake/placement.cmake")
if(cxx IN_LIST SmartOS_FIND_COMPONENTS)
  include("${_os}/cmake/cxx.cmake")
endif()
include("${_os}/cmake/project_flags.cmake")
