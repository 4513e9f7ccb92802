// Runs a rig, and writes its stitched view without coordination beside the one with it. Prints the seam of each.
#include <algorithm>
#include <iomanip>
#include <iostream>

#include "chorus/core/error.hpp"
#include "chorus/group/engine.hpp"
#include "chorus/hw/devices.hpp"
#include "chorus/hw/pictures.hpp"
#include "chorus/hw/seam_meter.hpp"
#include "chorus/hw/view.hpp"

namespace {

// One second at 30 fps, in which the group settles.
constexpr int sets_to_settle = 30;

chorus::FrameSet settled_set(const chorus::Rig& rig) {
  chorus::EngineOptions options;
  options.keep_inputs = true;  // `pictures_alone` develops the inputs again.
  chorus::Engine engine({rig}, options);
  engine.group().open();
  engine.group().prepare();
  engine.group().start(sets_to_settle);
  chorus::FrameSet last;
  while (auto set = engine.next_set()) {
    last = std::move(*set);
  }
  return last;
}

// Both are RGB, and of one size.
chorus::Image side_by_side(const chorus::Image& left, const chorus::Image& right) {
  const chorus::Size size = left.size();
  const std::size_t row_bytes = left.format().row_bytes();
  chorus::Image both({chorus::PixelLayout::rgb, {2 * size.width, size.height}});
  for (int y = 0; y < size.height; ++y) {
    std::copy_n(left.row(y), row_bytes, both.row(y));
    std::copy_n(right.row(y), row_bytes, both.row(y) + row_bytes);
  }
  return both;
}

void print_seam(const char* title, const std::optional<chorus::Seam>& seam) {
  if (seam) {
    std::cout << title << ": median seam " << std::fixed << std::setprecision(2) << seam->median << '\n';
  } else {
    std::cout << title << ": no pictures overlap\n";
  }
}

}  // namespace

int main(int count, char** words) try {
  if (count != 3) {
    std::cerr << "Usage: before_after RIG.toml PICTURE.png\n";
    return 2;
  }
  const chorus::Rig rig = chorus::Rig::load(words[1], chorus::builtin_devices());
  const chorus::StitchedView view(rig.description());
  const chorus::SeamMeter meter(rig.description());

  const chorus::FrameSet set = settled_set(rig);
  const chorus::Pictures alone = chorus::pictures_alone(set.cameras);
  chorus::write_png(words[2], side_by_side(view.render(alone), view.render(set)));
  print_seam("without coordination", meter.measure(alone));
  print_seam("with coordination", meter.measure(set));
} catch (const chorus::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
