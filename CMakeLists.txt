cmake_minimum_required(VERSION 3.14)
file(STRINGS pint/core/config.h version REGEX "^#define PINT_VERSION ")
string(REGEX MATCH "[0-9.]+" version "${version}")
project(pint VERSION ${version} LANGUAGES NONE)

add_library(pint INTERFACE)
add_library(pint::pint ALIAS pint)
target_include_directories(pint INTERFACE "${PROJECT_SOURCE_DIR}")
target_link_libraries(pint INTERFACE $<$<NOT:$<PLATFORM_ID:Windows>>:m>)

if(CMAKE_SOURCE_DIR STREQUAL PROJECT_SOURCE_DIR)
  configure_file(.package/pint.pc.in pint.pc @ONLY)
  configure_file(.package/pintConfigVersion.cmake.in pintConfigVersion.cmake @ONLY)
  install(FILES pint.h DESTINATION include)
  install(DIRECTORY pint DESTINATION include)
  install(FILES "${PROJECT_BINARY_DIR}/pint.pc" DESTINATION share/pkgconfig)
  install(FILES .package/pintConfig.cmake "${PROJECT_BINARY_DIR}/pintConfigVersion.cmake"
          DESTINATION share/cmake/pint)
endif()
