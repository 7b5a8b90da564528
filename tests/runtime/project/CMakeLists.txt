# A project as people write them. The variables say where it sets flags of its own.
cmake_minimum_required(VERSION 3.16)
set(LANGUAGE C CACHE STRING "C or CXX")
project(app ${LANGUAGE})

separate_arguments(DIRECTORY_FLAGS)
add_compile_options(${DIRECTORY_FLAGS})
find_package(SmartOS REQUIRED)
add_compile_definitions(OS_HANDLER_STACK_WORDS=300 ANSWER=42)
if(LATE_FLAGS)
  set(CMAKE_C_FLAGS "${LATE_FLAGS}")
endif()
add_subdirectory(libraries)

add_executable(app.elf main.c)
set_source_files_properties(main.c PROPERTIES LANGUAGE ${LANGUAGE})
target_compile_options(app.elf PRIVATE ${TARGET_FLAGS})
target_link_libraries(app.elf PRIVATE SmartOS::kernel called plain
                                      -Wl,--whole-archive uncalled -Wl,--no-whole-archive)
