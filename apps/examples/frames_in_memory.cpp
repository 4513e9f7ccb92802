// Measure, decide, render, in a loop of your own: two overlapping cameras that run their own exposure are matched in
// the very set in which they disagree. It needs no statistics from an ISP, and no thread or clock from Chorus.
#include <algorithm>
#include <array>
#include <cmath>
#include <iostream>
#include <vector>

#include "chorus/core/error.hpp"
#include "chorus/group/stepper.hpp"
#include "chorus/hw/meter.hpp"

namespace {

constexpr const char* rig_text = R"(
[group]
mode = "stitch"
overlap = [{ cameras = ["left", "right"], rectangles = [[160, 0, 80, 180], [0, 0, 80, 180]] }]

[defaults]
source = { type = "external", size = [240, 180], processed = true }

[[camera]]
name = "left"

[[camera]]
name = "right"
)";

constexpr chorus::Size frame_size{240, 180};
constexpr int overlap_begins = 160;

// sRGB, apart from its straight part near black, which these frames do not reach.
double decode(int code) { return std::pow((code / 255.0 + 0.055) / 1.055, 2.4); }
std::uint8_t encode(double light) {
  return static_cast<std::uint8_t>(std::lround(255 * (1.055 * std::pow(std::min(light, 1.0), 1 / 2.4) - 0.055)));
}

// Stands for your camera. It looks at a tiled grey wall. The right one is a third brighter, and in sets 3 and 4 its own
// exposure leaps by a stop.
chorus::Image capture(std::size_t camera, int set) {
  const double exposure = camera == 0 ? 1 : (set == 3 || set == 4 ? 2.66 : 1.33);
  chorus::Image frame({chorus::PixelLayout::rgb, frame_size});
  for (int y = 0; y < frame_size.height; ++y) {
    for (int x = 0; x < frame_size.width; ++x) {
      const int wall_x = x + (camera == 0 ? 0 : overlap_begins);
      const double light = (wall_x / 50 + y / 45) % 2 == 0 ? 0.2 : 0.12;
      std::fill_n(frame.row(y) + 3 * static_cast<std::size_t>(x), 3, encode(light * exposure));
    }
  }
  return frame;
}

// Stands for your shader, at one pixel. A processed frame takes only the gains and the mesh, in linear light.
int rendered_green(const chorus::Image& frame, const chorus::IspParameters& isp, int x, int y) {
  const chorus::Rgb gain = isp.gains * isp.mesh->at(static_cast<float>(x) / (frame_size.width - 1),
                                                    static_cast<float>(y) / (frame_size.height - 1));
  return encode(decode(frame.row(y)[3 * static_cast<std::size_t>(x) + 1]) * gain.g);
}

void run(const chorus::Rig& rig, int sets) {
  chorus::Stepper stepper(rig);
  for (int set = 0; set < sets; ++set) {
    // Measure.
    std::array<chorus::Image, 2> frames;
    std::array<chorus::Statistics, 2> statistics;
    std::array<chorus::CameraInput, 2> inputs;
    for (std::size_t camera = 0; camera < 2; ++camera) {
      frames[camera] = capture(camera, set);
      statistics[camera] = chorus::measure_frame(frames[camera], stepper.controls()[camera].parameters);
      inputs[camera] = {.statistics = &statistics[camera], .awaits_rendering = true};
    }

    // Decide.
    const std::vector<chorus::CameraControls>& controls = stepper.advance(inputs);

    // Render the same spot of the wall in both frames.
    std::cout << "set " << set << ':';
    for (std::size_t camera = 0; camera < 2; ++camera) {
      if (const auto& rendering = controls[camera].this_frame) {
        const int x = camera == 0 ? overlap_begins + 60 : 60;
        std::cout << ' ' << rig.cameras()[camera].name << ' '
                  << rendered_green(frames[camera], rendering->parameters, x, 110);
      }
    }
    std::cout << '\n';
  }
}

}  // namespace

int main() {
  try {
    run(chorus::Rig::parse(rig_text, "rig.toml", chorus::external_devices()), 6);
  } catch (const chorus::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
