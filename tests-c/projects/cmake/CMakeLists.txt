# A user's project, which has a program that loads GL at run time and two tests.
cmake_minimum_required(VERSION 3.16)
project(game C)
find_package(bindery REQUIRED)
enable_testing()

# Some distributions' compilers pass this by default.
add_link_options(-Wl,--as-needed)
add_executable(linked game.c)
target_link_libraries(linked glfw bindery::bindery)
add_executable(game game.c)
target_link_libraries(game glfw)

bindery_add_test(NAME uploads_too_much COMMAND game 65)
bindery_add_test(NAME uploads_enough COMMAND game 64 OPTIONS --mode strict)
bindery_add_test(NAME needs_no_gl COMMAND "${CMAKE_COMMAND}" -E true OPTIONS --allow-no-gl)
add_test(NAME plain COMMAND game 66)
