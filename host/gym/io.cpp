#include "host/gym/io.h"

#include "host/support/modules.h"

namespace dexel::cad {

const GymIo& gym_io() {
  return *load_module("gym_io").function<const GymIo*()>("dexel_open_gym_io")();
}

}  // namespace dexel::cad
