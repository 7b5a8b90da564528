# Runs each executable's link through tools/smartos/build/placement/link.py, which puts a global that
# one core alone uses into that core's bank. It leaves alone a link that does not use our script.

function(_smartos_place target directory)
  get_directory_property(placement DIRECTORY "${directory}" DEFINITION SMARTOS_PLACEMENT)
  get_target_property(launcher smartos INTERFACE_SMARTOS_LAUNCHER)
  if(NOT placement)
    get_target_property(placement smartos INTERFACE_SMARTOS_PLACEMENT)
  endif()
  if(NOT placement MATCHES "^(auto|shared)$")
    message(FATAL_ERROR "SMARTOS_PLACEMENT must be auto or shared, not '${placement}'")
  elseif(placement STREQUAL "shared")
    return()
  elseif(NOT launcher)
    message(FATAL_ERROR "Placing globals needs python3: install it, or set SMARTOS_PLACEMENT to shared")
  endif()
  # The project's own launcher, such as a timer, goes around ours.
  get_property(own TARGET ${target} PROPERTY RULE_LAUNCH_LINK)
  set_property(TARGET ${target} PROPERTY RULE_LAUNCH_LINK "${own} ${launcher}")
endfunction()

if(NOT EXISTS "${SMARTOS_PYTHON}")
  unset(SMARTOS_PYTHON)
  find_program(SMARTOS_PYTHON python3)
endif()
set(_launcher "")
if(SMARTOS_PYTHON)
  # CMake puts a launcher into the build file as it is: so it is quoted here.
  foreach(_word "${SMARTOS_PYTHON}" -IS "${SMARTOS_TOOLS}/build/placement/link.py" "${_script}")
    string(REPLACE "'" "'\\''" _word "${_word}")
    if(CMAKE_GENERATOR MATCHES "Ninja")
      string(REPLACE "$" "$$" _word "${_word}")
    endif()
    string(APPEND _launcher " '${_word}'")
  endforeach()
endif()
set_target_properties(smartos PROPERTIES INTERFACE_SMARTOS_LAUNCHER "${_launcher}"
                                         INTERFACE_SMARTOS_PLACEMENT "${SMARTOS_PLACEMENT}")
