# Installed in PREFIX/share/cmake/pint.
if(NOT TARGET pint::pint)
  get_filename_component(pint_INCLUDE_DIR "${CMAKE_CURRENT_LIST_DIR}/../../../include" ABSOLUTE)
  add_library(pint::pint INTERFACE IMPORTED)
  target_include_directories(pint::pint INTERFACE "${pint_INCLUDE_DIR}")
  target_link_libraries(pint::pint INTERFACE $<$<NOT:$<PLATFORM_ID:Windows>>:m>)
endif()
