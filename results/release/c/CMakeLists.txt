# add_subdirectory(c), and then target_link_libraries(app PRIVATE beatforge::beatforge)
cmake_minimum_required(VERSION 3.16)
project(beatforge C)

add_library(beatforge beatforge.c)
add_library(beatforge::beatforge ALIAS beatforge)
target_include_directories(beatforge PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_features(beatforge PRIVATE c_std_99)
if(NOT MSVC)
  target_link_libraries(beatforge PUBLIC m)
endif()

# The switches size bf_stream, so whatever includes the header must see them too.
foreach(part NETWORK CLASSIFIER AF VF)
  option(BF_WITH_${part} "See beatforge.h" ON)
  if(NOT BF_WITH_${part})
    target_compile_definitions(beatforge PUBLIC BF_WITH_${part}=0)
  endif()
endforeach()

if(CMAKE_SOURCE_DIR STREQUAL CMAKE_CURRENT_SOURCE_DIR AND NOT CMAKE_CROSSCOMPILING)
  add_executable(events examples/events.c)
  target_link_libraries(events PRIVATE beatforge)
endif()
