# The kernel's library.
include("${_os}/cmake/own_flags.cmake")
set(SMARTOS_DEVICE_DRIVERS ${SMARTOS_BOARD})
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
# The drivers of the peripherals that have a `type`: the board's, and what is built on them.
foreach(_type IN LISTS SMARTOS_DEVICES)
  set(_own "${_pattern}/drivers/${SMARTOS_DEVICE_DRIVERS}")
  file(GLOB _found "${_own}/device.c" "${_own}/${_type}.c" "${_own}/${_type}_*.c"
                   "${_pattern}/drivers/${_type}_*.c")
  list(APPEND _sources ${_found})
endforeach()
list(REMOVE_DUPLICATES _sources)
list(PREPEND _sources "${SMARTOS_GENERATED}/settings.S")

# Task control replaces functions of the kernel, so it is a library that only its users link.
file(GLOB _control "${_pattern}/kernel/control*.c" "${_pattern}/arch/${SMARTOS_ARCH}/divert*.[cS]")
list(REMOVE_ITEM _sources ${_control})

add_library(smartos_kernel STATIC ${_sources})
add_library(smartos_control STATIC ${_control})
set(_libraries smartos_kernel smartos_control)
_smartos_own_flags(${_libraries})

# Adds compiler flags to some FILES of os/.
function(_add_flags)
  cmake_parse_arguments(PARSE_ARGV 0 _given "" "" FILES)
  list(TRANSFORM _given_FILES REPLACE ".+" "${_os}/\\0.c")
  set_property(SOURCE ${_given_FILES} APPEND PROPERTY COMPILE_OPTIONS ${_given_UNPARSED_ARGUMENTS})
endfunction()

# Even at -Os, these passes keep constants in saved registers, and the next ones copy blocks.
set(_tight -Os -fno-move-loop-invariants -fno-tree-loop-im -fno-tree-pre -fno-caller-saves)
set(_tighter ${_tight} -fno-tree-dominator-opts -fno-thread-jumps)
set(_no_fast_paths -DOS_FOR_SPEED=0)
set(_shared_prologues -msave-restore)

if(SMARTOS_SMALL_KERNEL)
  set_property(TARGET ${_libraries} APPEND PROPERTY COMPILE_OPTIONS
               "$<$<COMPILE_LANGUAGE:C>:${_tighter};${_no_fast_paths};${_shared_prologues}>")
  return()
endif()

# Code whose time matters little: it runs once, stands in for the C library, or waits for the UART.
_add_flags(${_tighter} ${_no_fast_paths} ${_shared_prologues}
           FILES kernel/boot kernel/create kernel/end libs/exit libs/exit_functions libs/format)
_add_flags(${_tighter} ${_no_fast_paths}
           FILES arch/riscv/exception libs/console libs/cxx_new libs/cxx_statics libs/heap
                 libs/libc_locks libs/stdio_read libs/streams)
_add_flags(${_tight} ${_no_fast_paths} FILES drivers/console_input drivers/console_output)
_add_flags(-Os FILES libs/format_float libs/printfx libs/stdio_scan libs/stdio_write)
_add_flags(${_shared_prologues} FILES libs/printfx)
# Files of the kernel that come out no slower at -Os. With its constants hoisted out of its loop,
# the wait for a lock would also need a stack frame.
_add_flags(${_tighter} ${_no_fast_paths}
           FILES kernel/deferred kernel/lifecycle kernel/priority_update kernel/wait_graph)
_add_flags(${_tighter} FILES kernel/clock kernel/inherit kernel/mutex_waiter kernel/periodic)
_add_flags(${_tight} FILES kernel/crowd kernel/loans kernel/lock kernel/mailbox kernel/sched)
# Their fast paths are so short that a first instruction which straddles a word would show.
_add_flags(-falign-functions=4 FILES kernel/mutex kernel/semaphore)
