# Settles the flags once the whole project has been read, since it may change them at any point:
#
#   - Each target gets the chip's flags, even if the project has set CMAKE_C_FLAGS by hand.
#   - A target that links the kernel gets -O2, unless the project or its build type names a level.
#   - Such a target also gets the chip's further extensions, unless the project names an -march. The
#     kernel does not, so its timing is the same with and without them.
#   - The kernel gets the project's definitions that start with OS_, and its maps of paths.

set_target_properties(smartos PROPERTIES COMPATIBLE_INTERFACE_BOOL SMARTOS_LINKED
                                         INTERFACE_SMARTOS_LINKED ON)

# Sets `result` to those of the chip's flags for which the text `flags` has no value of its own.
function(_smartos_missing result flags)
  set(missing "")
  foreach(flag IN LISTS SMARTOS_TARGET_FLAGS)
    string(REGEX MATCH "^-m[^=]*=|-specs=picolibc" start "${flag}")
    if(NOT flags MATCHES "${start}")
      list(APPEND missing ${flag})
    endif()
  endforeach()
  set(${result} "${missing}" PARENT_SCOPE)
endfunction()

# Link-time optimisation makes its code for the linker's -march, and crashes on what was compiled for
# a wider one. This widens it for the compiler alone, after the libraries have been chosen. The linker
# runs in one of two folders, depending on the generator.
function(_smartos_extend_link target language)
  get_target_property(own ${target} BINARY_DIR)
  foreach(folder "${own}" "${CMAKE_BINARY_DIR}")
    file(WRITE "${folder}/smartos-lto.specs"
         "*cc1_options:\n+ %{march=${SMARTOS_MARCH}:-march=${SMARTOS_EXTENDED_MARCH}}\n\n")
  endforeach()
  set(applies "$<AND:$<BOOL:$<TARGET_PROPERTY:SMARTOS_LINKED>>,$<LINK_LANGUAGE:${language}>>")
  target_link_options(${target} PRIVATE "$<${applies}:--specs=smartos-lto.specs>")
endfunction()

function(_smartos_complete_target target directory)
  foreach(property COMPILE_FLAGS COMPILE_OPTIONS LINK_FLAGS LINK_OPTIONS)
    get_target_property(own_${property} ${target} ${property})
  endforeach()
  get_directory_property(linker_flags DIRECTORY "${directory}" DEFINITION CMAKE_EXE_LINKER_FLAGS)
  foreach(language C CXX ASM)
    get_directory_property(flags DIRECTORY "${directory}" DEFINITION CMAKE_${language}_FLAGS)
    _smartos_missing(missing "${flags} ${linker_flags} ${own_LINK_FLAGS} ${own_LINK_OPTIONS}")
    target_link_options(${target} BEFORE PRIVATE "$<$<LINK_LANGUAGE:${language}>:${missing}>")
    _smartos_missing(missing "${flags} ${own_COMPILE_FLAGS} ${own_COMPILE_OPTIONS}")

    list(JOIN SMARTOS_TARGET_FLAGS " " ours)
    string(REPLACE "${ours}" "" chosen "${flags}")
    if(SMARTOS_EXTENSIONS AND NOT "${chosen} ${own_COMPILE_FLAGS} ${own_COMPILE_OPTIONS}" MATCHES "-march=")
      _smartos_extend_link(${target} ${language})
      list(APPEND missing "$<$<BOOL:$<TARGET_PROPERTY:SMARTOS_LINKED>>:-march=${SMARTOS_EXTENDED_MARCH}>")
    endif()

    # This comes before the target's own options, which therefore win, but after the variables.
    set(level "$<$<BOOL:$<TARGET_PROPERTY:SMARTOS_LINKED>>:-O2>")
    if(" ${flags} ${own_COMPILE_FLAGS}" MATCHES " -O")
      set(level "")
    endif()
    foreach(configuration IN LISTS CMAKE_BUILD_TYPE CMAKE_CONFIGURATION_TYPES)
      string(TOUPPER "CMAKE_${language}_FLAGS_${configuration}" variable)
      get_directory_property(flags DIRECTORY "${directory}" DEFINITION ${variable})
      if(" ${flags}" MATCHES " -O")
        set(level "$<$<NOT:$<CONFIG:${configuration}>>:${level}>")
      endif()
    endforeach()
    target_compile_options(${target} BEFORE PRIVATE "$<$<COMPILE_LANGUAGE:${language}>:${missing};${level}>")
  endforeach()
endfunction()

function(_smartos_complete_directory directory)
  get_directory_property(targets DIRECTORY "${directory}" BUILDSYSTEM_TARGETS)
  foreach(target IN LISTS targets)
    get_target_property(type ${target} TYPE)
    if(type MATCHES "^(EXECUTABLE|STATIC_LIBRARY|OBJECT_LIBRARY)$")
      _smartos_complete_target(${target} "${directory}")
    endif()
    if(type STREQUAL "EXECUTABLE")
      _smartos_place(${target} "${directory}")
    endif()
  endforeach()
  get_directory_property(subdirectories DIRECTORY "${directory}" SUBDIRECTORIES)
  foreach(subdirectory IN LISTS subdirectories)
    _smartos_complete_directory("${subdirectory}")
  endforeach()
endfunction()

# The project's flags are those of the directory that called find_package.
function(_smartos_pass_to_kernel)
  get_target_property(directory smartos SOURCE_DIR)
  get_directory_property(flags DIRECTORY "${directory}" DEFINITION CMAKE_C_FLAGS)
  string(TOUPPER "CMAKE_C_FLAGS_${CMAKE_BUILD_TYPE}" variable)
  get_directory_property(more DIRECTORY "${directory}" DEFINITION ${variable})
  get_directory_property(options DIRECTORY "${directory}" COMPILE_OPTIONS)
  get_directory_property(definitions DIRECTORY "${directory}" COMPILE_DEFINITIONS)
  string(REPLACE " -D " " -D" flags " ${flags} ${more}")
  separate_arguments(flags UNIX_COMMAND "${flags}")
  list(APPEND flags ${options})
  set(passed "^-DOS_|^-f[a-z]+-prefix-map=")
  if(NOT SMARTOS_TARGET_FLAGS) # the toolchain file is the project's own
    string(APPEND passed "|^-m(arch|abi|isa-spec|cmodel)=|^--?specs=|^--sysroot=|^-(B|isystem).")
  endif()
  list(FILTER flags INCLUDE REGEX "${passed}")
  list(FILTER definitions INCLUDE REGEX "^OS_")
  get_property(libraries GLOBAL PROPERTY SMARTOS_OWN_LIBRARIES)
  foreach(library IN LISTS libraries)
    target_compile_options(${library} PRIVATE ${flags})
    target_compile_definitions(${library} PRIVATE ${definitions})
  endforeach()
endfunction()

if(NOT SMARTOS_LIBRARY)
  cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL _smartos_pass_to_kernel)
endif()
cmake_language(DEFER DIRECTORY "${CMAKE_SOURCE_DIR}" CALL _smartos_complete_directory "${CMAKE_SOURCE_DIR}")
