# The kernel's library. Its stack use, timing and assembly depend on how it is compiled, so it has a
# directory of its own, which drops the project's flags. project_flags.cmake hands back a few.
get_directory_property(_variables VARIABLES)
list(FILTER _variables INCLUDE REGEX "^CMAKE_((C|ASM)_FLAGS|INTERPROCEDURAL_OPTIMIZATION)(_.+)?$")
foreach(_variable IN LISTS _variables)
  set(${_variable} "")
endforeach()
foreach(_property COMPILE_DEFINITIONS COMPILE_OPTIONS INCLUDE_DIRECTORIES LINK_LIBRARIES)
  set_property(DIRECTORY PROPERTY ${_property} "")
endforeach()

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
foreach(_property C_CLANG_TIDY C_CPPCHECK C_STANDARD COMPILE_WARNING_AS_ERROR POSITION_INDEPENDENT_CODE
                  UNITY_BUILD)
  set_property(TARGET smartos_kernel PROPERTY ${_property})
endforeach()
# The linker script knows the library by its file's name.
foreach(_configuration IN LISTS CMAKE_BUILD_TYPE CMAKE_CONFIGURATION_TYPES)
  string(TOUPPER "${_configuration}_POSTFIX" _property)
  set_property(TARGET smartos_kernel PROPERTY ${_property})
endforeach()
target_include_directories(smartos_kernel PRIVATE ${_includes})
target_compile_definitions(smartos_kernel PRIVATE ${SMARTOS_DEFINITIONS})
target_compile_options(smartos_kernel PRIVATE -O2 -g ${_sections} -Wall -Wextra -malign-data=natural
                       $<$<COMPILE_LANGUAGE:C>:-std=gnu11>)

# What runs once, and what stands in for the C library, is built for size.
set(_small kernel/boot libs/exit libs/exit_functions libs/heap)
list(APPEND _small libs/console libs/format libs/format_float libs/printfx libs/streams
                   libs/stdio_read libs/stdio_scan libs/stdio_write)
list(TRANSFORM _small APPEND .c)
list(TRANSFORM _small PREPEND "${_os}/")
set_source_files_properties(${_small} PROPERTIES COMPILE_OPTIONS -Os)
# Even at -Os, these passes copy blocks and keep constants in saved registers.
set(_libs console cxx_new cxx_statics exit exit_functions format heap libc_locks stdio_read streams)
list(TRANSFORM _libs REPLACE ".+" "${_os}/libs/\\0.c")
set_property(SOURCE ${_libs} APPEND PROPERTY COMPILE_OPTIONS -Os -fno-move-loop-invariants
             -fno-tree-loop-im -fno-tree-pre -fno-tree-dominator-opts -fno-thread-jumps)
# The console's drivers spend their time waiting for the UART.
set_property(SOURCE "${_os}/drivers/console_input.c" "${_os}/drivers/console_output.c" APPEND
             PROPERTY COMPILE_OPTIONS -Os -fno-move-loop-invariants -fno-tree-loop-im -fno-tree-pre)
# Without this, GCC gives a few of the formatter's frames a needless slot.
set_property(SOURCE "${_os}/libs/format.c" APPEND PROPERTY COMPILE_OPTIONS -fno-caller-saves)
# So are the kernel's files that have no fast path, or whose fast paths come out no slower. With its
# constants hoisted out of its loop, the wait for a lock would also need a stack frame.
set(_lean clock deferred end lifecycle periodic priority_update queue timer)
set(_fast lock mailbox sched)
list(TRANSFORM _lean REPLACE ".+" "${_os}/kernel/\\0.c")
list(TRANSFORM _fast REPLACE ".+" "${_os}/kernel/\\0.c")
set_property(SOURCE ${_lean} ${_fast} "${_os}/kernel/boot.c" APPEND PROPERTY COMPILE_OPTIONS -Os
             -fno-move-loop-invariants -fno-tree-loop-im -fno-tree-pre -fno-caller-saves)
set_property(SOURCE ${_lean} APPEND PROPERTY COMPILE_OPTIONS -fno-tree-dominator-opts
             -fno-thread-jumps)
set_property(SOURCE ${_fast} APPEND PROPERTY COMPILE_OPTIONS -U__OPTIMIZE_SIZE__)
# So are the waits for mutexes, with their locks inline, and what a task or a run does once.
set(_once kernel/create kernel/end kernel/wait_graph arch/riscv/exception)
list(TRANSFORM _once REPLACE ".+" "${_os}/\\0.c")
set_property(SOURCE ${_once} "${_os}/kernel/inherit.c" APPEND PROPERTY COMPILE_OPTIONS -Os
             -fno-move-loop-invariants -fno-tree-loop-im -fno-tree-pre -fno-tree-dominator-opts
             -fno-thread-jumps)
set_property(SOURCE "${_os}/kernel/inherit.c" APPEND PROPERTY COMPILE_OPTIONS -U__OPTIMIZE_SIZE__)
# Where a call's time does not matter, its prologue and epilogue are libgcc's shared ones.
set(_slow kernel/boot kernel/create kernel/end libs/exit libs/exit_functions libs/format
          libs/printfx)
list(TRANSFORM _slow REPLACE ".+" "${_os}/\\0.c")
set_property(SOURCE ${_slow} APPEND PROPERTY COMPILE_OPTIONS -msave-restore)
