# The flags of the presets `address`, `undefined`, `thread` and `fuzz`.

set(DEXEL_SANITIZERS "" CACHE STRING "A list for -fsanitize=, such as address,undefined")
if(NOT DEXEL_SANITIZERS)
  return()
endif()
if(DEXEL_CUDA OR NOT CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  message(FATAL_ERROR "DEXEL_SANITIZERS needs Clang and -DDEXEL_CUDA=OFF")
endif()

set(DEXEL_SANITIZED_OPTIMISATION -O1 CACHE STRING "For the libraries that tests spend their time in")
set(readers support formats model sequence brep gym plan_job plan_read parameters agent)
set(DEXEL_FUZZED ${readers} geometry layers slice optimize
  CACHE STRING "The libraries whose coverage guides the fuzzer")

# Optimising sanitized code doubles its compile time, so only libraries with hot loops are.
set(name $<TARGET_PROPERTY:NAME>)
set(cold ${readers} commands fuzz_targets plan_write session testing view)
list(TRANSFORM cold PREPEND dexel_)
list(JOIN cold $<SEMICOLON> cold)
set(hot "$<AND:$<STREQUAL:$<TARGET_PROPERTY:TYPE>,STATIC_LIBRARY>,$<NOT:$<IN_LIST:${name},${cold}>>>")

target_compile_options(dexel_options INTERFACE
  -fsanitize=${DEXEL_SANITIZERS} -fno-sanitize-recover=all -fno-omit-frame-pointer
  -gline-tables-only $<IF:${hot},${DEXEL_SANITIZED_OPTIMISATION},-O0>
  # Warnings are the business of the normal build, whose options are GCC's.
  -w)
# Modules find the sanitizer's runtime in the program that loads them.
target_link_options(dexel_options INTERFACE -fsanitize=${DEXEL_SANITIZERS} -fuse-ld=lld
  $<$<NOT:$<STREQUAL:$<TARGET_PROPERTY:TYPE>,EXECUTABLE>>:LINKER:-z$<COMMA>undefs>)

if(DEXEL_SANITIZERS MATCHES address)
  # The assertions find an index that is past a container's size but within its memory.
  target_compile_definitions(dexel_options INTERFACE DEXEL_ADDRESS_SANITIZER _GLIBCXX_ASSERTIONS)
endif()
if(DEXEL_SANITIZERS MATCHES thread)
  target_compile_definitions(dexel_options INTERFACE DEXEL_THREAD_SANITIZER)
  # Only under the flag's old name does ccache see a change in the file.
  target_compile_options(dexel_options INTERFACE
    -fsanitize-blacklist=${CMAKE_CURRENT_LIST_DIR}/thread_sanitizer_ignore.txt)
endif()
if(DEXEL_FUZZ)
  list(TRANSFORM DEXEL_FUZZED PREPEND dexel_ OUTPUT_VARIABLE fuzzed)
  list(JOIN fuzzed $<SEMICOLON> fuzzed)
  target_compile_options(dexel_options INTERFACE
    $<$<IN_LIST:${name},${fuzzed}>:-fsanitize=fuzzer-no-link>)
  target_compile_definitions(dexel_options INTERFACE $<$<IN_LIST:${name},${fuzzed}>:DEXEL_FUZZING>)
endif()
