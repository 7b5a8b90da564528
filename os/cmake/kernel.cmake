# Defines SmartOS::kernel. Linking it to an executable makes that executable firmware.
#
# SmartOSConfig.cmake sets SMARTOS_ROOT, SMARTOS_BOARD and SMARTOS_GENERATED. A project may set:
#   SMARTOS_DEFINITIONS  definitions for the kernel's own sources, such as OS_BOOT_INFO
#   SMARTOS_LIBRARY      a kernel that is already built for the same settings
if(TARGET SmartOS::kernel)
  return()
endif()

set(_os "${SMARTOS_ROOT}/os")
set(_includes "${_os}/include" "${_os}/boards/${SMARTOS_BOARD}" "${SMARTOS_GENERATED}/include")
set(_options -O2 -g -ffunction-sections -fdata-sections)

add_library(smartos INTERFACE)
add_library(SmartOS::kernel ALIAS smartos)

if(SMARTOS_LIBRARY)
  add_library(smartos_kernel STATIC IMPORTED)
  set_target_properties(smartos_kernel PROPERTIES IMPORTED_LOCATION "${SMARTOS_LIBRARY}")
else()
  enable_language(C ASM)
  string(REGEX REPLACE "([][*?])" "[\\1]" _pattern "${_os}")
  include("${_os}/boards/${SMARTOS_BOARD}/board.cmake")
  # This is the link order. It decides which instructions straddle a word, and so moves cycle counts
  # by a few. A file of os/kernel that is not named here comes after these.
  set(_kernel boot boot_info deferred clock condition create end event info inherit irq lifecycle
              irq_external lock mailbox mutex periodic priority queue resource sched semaphore
              spinlock priority_update timer)
  list(TRANSFORM _kernel REPLACE ".+" "kernel/\\0.c")
  list(TRANSFORM SMARTOS_DRIVERS REPLACE ".+" "drivers/\\0.c" OUTPUT_VARIABLE _drivers)
  set(_sources "")
  foreach(_files IN LISTS _kernel ITEMS kernel/*.c ${_drivers} libs/*.c arch/${SMARTOS_ARCH}/*.[cS]
                                        boards/${SMARTOS_BOARD}/*.[cS])
    file(GLOB _found "${_pattern}/${_files}")
    if(NOT _found)
      message(FATAL_ERROR "There is no ${_os}/${_files}")
    endif()
    list(APPEND _sources ${_found})
  endforeach()
  list(REMOVE_DUPLICATES _sources)
  list(PREPEND _sources "${SMARTOS_GENERATED}/settings.S")
  add_library(smartos_kernel STATIC ${_sources})
  target_include_directories(smartos_kernel PRIVATE ${_includes} "${_os}")
  target_compile_definitions(smartos_kernel PRIVATE ${SMARTOS_DEFINITIONS})
  target_compile_options(smartos_kernel PRIVATE ${_options} -Wall -Wextra
                         $<$<COMPILE_LANGUAGE:C>:-std=gnu11>)
endif()

# Tail calls would take the application's own frames out of a fault's backtrace.
target_compile_options(smartos INTERFACE ${_options} -fno-optimize-sibling-calls
                       $<$<COMPILE_LANGUAGE:CXX>:-fno-exceptions -fno-rtti>)
target_include_directories(smartos INTERFACE ${_includes} "${_os}")
target_link_options(smartos INTERFACE -nostartfiles "-T${SMARTOS_GENERATED}/link.ld"
                    LINKER:--gc-sections)
# The console lock goes around these: see os/libs/console.c.
target_link_options(smartos INTERFACE LINKER:--wrap=vfprintf,--wrap=puts,--wrap=fputs,--wrap=fwrite)
# The whole archive, so that its tables and its overrides of the C library count; the linker then
# drops what nothing uses.
target_link_libraries(smartos INTERFACE -Wl,--whole-archive smartos_kernel -Wl,--no-whole-archive m)
set_target_properties(smartos PROPERTIES INTERFACE_LINK_DEPENDS "${SMARTOS_GENERATED}/link.ld")
