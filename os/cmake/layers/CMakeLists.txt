# A library for each folder of os/compat that `_unbuilt` names.
include("${_os}/cmake/own_flags.cmake")
foreach(_layer IN LISTS _unbuilt)
  file(GLOB _sources "${_pattern}/compat/${_layer}/*.c")
  if(NOT _sources)
    message(FATAL_ERROR "There is no source in ${_os}/compat/${_layer}")
  endif()
  add_library(smartos_api_${_layer} STATIC ${_sources})
  _smartos_own_flags(smartos_api_${_layer})
  target_compile_definitions(smartos_api_${_layer} PRIVATE ${_layer_definitions})
  set_property(TARGET smartos_api_${_layer} PROPERTY ARCHIVE_OUTPUT_DIRECTORY "${CMAKE_BINARY_DIR}")
endforeach()

# This layer depends on the application's FreeRTOSConfig.h, so it is built only with one.
if(freertos IN_LIST _unbuilt)
  set_property(TARGET smartos_api_freertos PROPERTY EXCLUDE_FROM_ALL ON)
  target_link_libraries(smartos_api_freertos PRIVATE $<TARGET_NAME_IF_EXISTS:freertos_config>)
endif()
