// Preloaded into `dexel`, this does what a program that uses Dexel as a library may have done: it
// makes the user's locale the process's own, for C and for C++. It then prints a number, to show
// that the locale is in force.
#include <cstdio>
#include <cstdlib>
#include <locale>

namespace {

[[gnu::constructor]] void adopt_the_users_locale() {
  unsetenv("LD_PRELOAD");
  std::locale::global(std::locale(""));
  std::fprintf(stderr, "a half is %.1f\n", 0.5);
}

}  // namespace
