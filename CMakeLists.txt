# The development build, run by `npm run build:native`. Sources and flags come from scripts/native/settings.js.
cmake_minimum_required(VERSION 3.16)
project(scsynth CXX)

set(SANITIZER "" CACHE STRING "address (with undefined behaviour), thread, or empty")
option(ALLOW_WARNINGS "Carry on after a compiler warning" OFF)

# Warnings are errors in CI and under CI's compiler. Another compiler's should not keep anyone from `npm start`.
if(NOT ALLOW_WARNINGS AND (DEFINED ENV{CI} OR CMAKE_CXX_COMPILER_VERSION MATCHES "^12[.]"))
  set(strictness -Werror)
endif()

find_program(NODE_EXECUTABLE node REQUIRED)
foreach(name sources compileFlags systemIncludes nodeInclude linkFlags libraries engineFolder)
  execute_process(
    COMMAND ${NODE_EXECUTABLE} scripts/native/print-setting.js cmake ${name}
    WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}
    OUTPUT_VARIABLE ${name}
    RESULT_VARIABLE failed)
  if(failed)
    message(FATAL_ERROR "Could not get the build's ${name}")
  endif()
endforeach()

# Configure again when a source comes or goes, or the settings or the engine change.
file(GLOB_RECURSE watched CONFIGURE_DEPENDS native/*.cpp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS scripts/native/settings.js
                                       ${engineFolder}/../manifest.json)

set(CMAKE_CXX_FLAGS_RELEASE "")
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
# CMake mangles $ORIGIN in a link option, so the run path goes in by its own means.
list(FILTER linkFlags EXCLUDE REGEX "-rpath")
set(CMAKE_INSTALL_RPATH "$ORIGIN/engine")
set(CMAKE_BUILD_WITH_INSTALL_RPATH ON)
set(output ${PROJECT_BINARY_DIR}/Release)
file(MAKE_DIRECTORY ${output})
file(CREATE_LINK ${engineFolder} ${output}/engine SYMBOLIC)

add_library(scsynth MODULE ${sources})
set_target_properties(scsynth PROPERTIES PREFIX "" SUFFIX ".node" LIBRARY_OUTPUT_DIRECTORY ${output})
target_include_directories(scsynth PRIVATE native)
target_include_directories(scsynth SYSTEM PRIVATE ${systemIncludes} ${nodeInclude})
target_compile_options(scsynth PRIVATE ${compileFlags} -g1 ${strictness})
target_link_options(scsynth PRIVATE ${linkFlags})
target_link_libraries(scsynth PRIVATE ${libraries})

if(SANITIZER STREQUAL "address")
  # The engine itself packs a synth's units at four-byte boundaries.
  set(sanitize -fsanitize=address,undefined -fno-sanitize=alignment -fno-sanitize-recover=undefined)
elseif(SANITIZER STREQUAL "thread")
  set(sanitize -fsanitize=thread)
elseif(SANITIZER)
  message(FATAL_ERROR "SANITIZER must be address or thread, not ${SANITIZER}")
endif()
if(SANITIZER)
  # Instrumented code draws false warnings from GCC.
  target_compile_options(scsynth PRIVATE ${sanitize} -O1 -fno-omit-frame-pointer -Wno-error)
  target_link_options(scsynth PRIVATE ${sanitize})
endif()

# Most of the compiler's time would go into these. The gyp build has no such header, so it finds a missing include.
target_precompile_headers(scsynth PRIVATE
  <algorithm> <atomic> <chrono> <filesystem> <functional> <future> <list> <map> <mutex> <set> <string> <unordered_map> <vector>)
