# Development builds, through cmake-js: checked, sanitized, cross-compiled, and the benchmark's peer.
# Users' machines build with binding.gyp, which also holds the list of sources.
cmake_minimum_required(VERSION 3.19)
project(chirpd CXX)

option(CHIRPD_SANITIZE "Build with AddressSanitizer and UBSan" OFF)
option(CHIRPD_PEER "Build the benchmark's FFTW peer instead of the addon" OFF)

set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_FLAGS_RELEASE "-O2")
get_filename_component(root .. ABSOLUTE)

function(add_addon name)
  add_library(${name} MODULE ${ARGN})
  set_target_properties(${name} PROPERTIES PREFIX "" SUFFIX ".node" CXX_VISIBILITY_PRESET hidden)
  target_include_directories(${name} SYSTEM PRIVATE ${CMAKE_JS_INC} ${root}/node_modules/node-addon-api)
  target_compile_definitions(${name} PRIVATE NAPI_VERSION=8 NAPI_CPP_EXCEPTIONS NODE_ADDON_API_CPP_EXCEPTIONS_ALL)
  target_compile_options(${name} PRIVATE -Wall -Wextra -Werror -Wno-psabi -ffp-contract=fast)
  target_link_options(${name} PRIVATE -pthread)
endfunction()

if(CHIRPD_PEER)
  find_library(fftw fftw3f REQUIRED)
  add_addon(peer ../scripts/bench/peer.cc)
  target_compile_options(peer PRIVATE -O3 -march=native -mprefer-vector-width=512 -ffast-math)
  target_link_libraries(peer PRIVATE ${fftw})
  return()
endif()

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${root}/binding.gyp)
file(READ ${root}/binding.gyp gyp)
string(REGEX MATCHALL "native/[a-z0-9_/]+\\.cc" sources "${gyp}")
list(TRANSFORM sources PREPEND ${root}/)
add_addon(chirpd ${sources})

if(CHIRPD_SANITIZE)
  set(sanitize -fsanitize=address,undefined -fno-sanitize-recover=all)
  target_compile_options(chirpd PRIVATE ${sanitize} -O1 -g1 -D_GLIBCXX_ASSERTIONS)
  target_link_options(chirpd PRIVATE ${sanitize})
endif()
