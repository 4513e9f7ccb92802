// Runs a rig for a second, and writes each camera's last picture.
#include "chorus/hw/pictures.hpp"

#include <iostream>

#include "chorus/core/error.hpp"
#include "chorus/group/engine.hpp"
#include "chorus/hw/devices.hpp"

int main(int count, char** words) try {
  if (count != 2) {
    std::cerr << "Usage: pictures RIG.toml\n";
    return 2;
  }
  constexpr int sets = 30;
  chorus::Engine engine({chorus::Rig::load(words[1], chorus::builtin_devices())});
  chorus::Group& group = engine.group();
  group.open();
  group.prepare();
  group.start(sets);
  while (const auto set = engine.next_set()) {
    for (std::size_t camera = 0; camera < set->cameras.size(); ++camera) {
      if (set->number == sets - 1 && set->cameras[camera].picture) {
        chorus::write_png(group.rig().cameras()[camera].name + ".png", *set->cameras[camera].picture);
      }
    }
  }
} catch (const chorus::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
