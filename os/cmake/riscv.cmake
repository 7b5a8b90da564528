# The cross compiler for the chip: GCC with picolibc.
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_SYSTEM_PROCESSOR riscv32)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)

set(CMAKE_C_COMPILER riscv64-unknown-elf-gcc)
set(CMAKE_CXX_COMPILER riscv64-unknown-elf-g++)
set(CMAKE_ASM_COMPILER riscv64-unknown-elf-gcc)

# The generated toolchain.cmake sets SMARTOS_MARCH and SMARTOS_MABI for one chip's settings. Without
# them, the code is for the plainest chip. tools/smartos/chip/isa.py explains the fields.
file(READ "${CMAKE_CURRENT_LIST_DIR}/../../spec/isa.json" _isa)
if(NOT SMARTOS_MARCH)
  string(JSON SMARTOS_MARCH GET "${_isa}" march)
  string(JSON SMARTOS_MABI GET "${_isa}" mabi)
endif()
set(SMARTOS_TARGET_FLAGS -march=${SMARTOS_MARCH} -mabi=${SMARTOS_MABI} --specs=picolibc.specs)
execute_process(COMMAND ${CMAKE_C_COMPILER} -dumpversion OUTPUT_VARIABLE _gcc_version)
if(_gcc_version VERSION_GREATER_EQUAL 11)
  string(JSON _isa_spec GET "${_isa}" isa_spec)
  list(APPEND SMARTOS_TARGET_FLAGS -misa-spec=${_isa_spec})
endif()

# SMARTOS_EXTENSIONS lists further extensions of the chip, each as NAME:VERSION with the first GCC
# that emits it. project_flags.cmake gives them to the compiler, but not to the linker, which would
# find no libraries for them.
set(SMARTOS_EXTENDED_MARCH ${SMARTOS_MARCH})
foreach(_extension IN LISTS SMARTOS_EXTENSIONS)
  string(REGEX MATCH "(.+):(.+)" _extension "${_extension}")
  if(_gcc_version VERSION_GREATER_EQUAL CMAKE_MATCH_2)
    string(APPEND SMARTOS_EXTENDED_MARCH _${CMAKE_MATCH_1})
  endif()
endforeach()

list(JOIN SMARTOS_TARGET_FLAGS " " CMAKE_C_FLAGS_INIT)
set(CMAKE_CXX_FLAGS_INIT "${CMAKE_C_FLAGS_INIT}")
set(CMAKE_ASM_FLAGS_INIT "${CMAKE_C_FLAGS_INIT}")

# The compiler comes with no C++ library, so C++ is linked as C is.
set(CMAKE_CXX_LINK_EXECUTABLE
    "${CMAKE_C_COMPILER} <FLAGS> <LINK_FLAGS> <OBJECTS> -o <TARGET> <LINK_LIBRARIES>")
