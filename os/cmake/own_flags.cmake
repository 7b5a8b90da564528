# For the directory of one of our libraries. Their stack use, timing and assembly depend on how they
# are compiled, so this drops the project's flags. project_flags.cmake hands back a few.
get_directory_property(_variables VARIABLES)
list(FILTER _variables INCLUDE REGEX "^CMAKE_((C|CXX|ASM)_FLAGS|INTERPROCEDURAL_OPTIMIZATION)(_.+)?$")
foreach(_variable IN LISTS _variables)
  set(${_variable} "")
endforeach()
foreach(_property COMPILE_DEFINITIONS COMPILE_OPTIONS INCLUDE_DIRECTORIES LINK_LIBRARIES)
  set_property(DIRECTORY PROPERTY ${_property} "")
endforeach()

string(REGEX REPLACE "([][*?])" "[\\1]" _pattern "${_os}") # for globs

# Gives these libraries our flags.
function(_smartos_own_flags)
  set(_libraries ${ARGN})
  set_property(GLOBAL APPEND PROPERTY SMARTOS_OWN_LIBRARIES ${_libraries})
  foreach(_property C_CLANG_TIDY C_CPPCHECK C_STANDARD CXX_CLANG_TIDY CXX_CPPCHECK COMPILE_WARNING_AS_ERROR
                    POSITION_INDEPENDENT_CODE UNITY_BUILD)
    set_property(TARGET ${_libraries} PROPERTY ${_property})
  endforeach()
  # The linker script knows the libraries by their files' names.
  foreach(_configuration IN LISTS CMAKE_BUILD_TYPE CMAKE_CONFIGURATION_TYPES)
    string(TOUPPER "${_configuration}_POSTFIX" _property)
    set_property(TARGET ${_libraries} PROPERTY ${_property})
  endforeach()
  set_property(TARGET ${_libraries} APPEND PROPERTY INCLUDE_DIRECTORIES ${_includes})
  foreach(_library IN LISTS _libraries)
    target_compile_definitions(${_library} PRIVATE ${SMARTOS_DEFINITIONS})
  endforeach()
  set_property(TARGET ${_libraries} APPEND PROPERTY COMPILE_OPTIONS
               -O2 -g ${_sections} -Wall -Wextra -malign-data=natural $<$<COMPILE_LANGUAGE:C>:-std=gnu11>)
endfunction()
