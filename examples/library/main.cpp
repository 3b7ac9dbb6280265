// Prints how much resin each model takes.
#include <dexel/dexel.h>

#include <iostream>

int main(int argc, char** argv) {
  try {
    dexel::Session session;
    for (int i = 1; i < argc; ++i) {
      const dexel::Result result =
          session.run("slice", {argv[i]}, {{"pixel", 0.1}, {"layer", 0.1}});
      std::cout << result.number("volume_mm3") / 1000 << " ml\n";
    }
  } catch (const dexel::InputError& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
