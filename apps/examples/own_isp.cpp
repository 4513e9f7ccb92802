// Chorus's 3A beside your own drivers and ISP: two overlapping cameras, from statistics to matched pictures.
// It links chorus::group, and no pixel code. With a folder as its argument, it writes the last pictures there.
#include <algorithm>
#include <array>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <iostream>
#include <vector>

#include "chorus/core/error.hpp"
#include "chorus/group/stepper.hpp"

namespace {

using chorus::Rgb;

constexpr const char* rig_text = R"(
[group]
mode = "stitch"
overlap = [{ cameras = ["left", "right"], rectangles = [[160, 0, 80, 180], [0, 0, 80, 180]] }]

[defaults]
sensor = "imx415"
source = { type = "external", size = [240, 180] }

[[camera]]
name = "left"

[[camera]]
name = "right"
)";

constexpr chorus::Size frame_size{240, 180};
constexpr float black_level = 3840.F / 65535;

/// A frame with three colours in each pixel, as shares of full scale.
using Pixels = std::vector<Rgb>;

// Stands for your sensor. It looks at a tiled grey wall, and the right one is a third more sensitive, and bluer.
Pixels capture(std::size_t camera, const chorus::Exposure& exposure) {
  const Rgb response = camera == 0 ? Rgb{0.44F, 1, 0.48F} : Rgb{0.56F, 1.33F, 0.69F};
  Pixels raw;
  for (int y = 0; y < frame_size.height; ++y) {
    for (int x = 0; x < frame_size.width; ++x) {
      const int wall_x = x + (camera == 0 ? 0 : 160);
      const double light = (wall_x / 50 + y / 45) % 2 == 0 ? 25 : 15;
      const auto level = [&](float share) {
        return std::min(1.F, black_level + share * static_cast<float>(light * exposure.total().count()));
      };
      raw.push_back({level(response.r), level(response.g), level(response.b)});
    }
  }
  return raw;
}

// Stands for your ISP's statistics: 15×15 means of red, green and blue in 10 bits, before any gain.
chorus::Statistics measure(const Pixels& raw) {
  chorus::ZoneGrid grid{.size = {15, 15}, .full_scale = Rgb::all(1023), .black_level = black_level};
  const chorus::Size zone{frame_size.width / grid.size.width, frame_size.height / grid.size.height};
  grid.values.resize(3 * grid.size.area());
  for (int y = 0; y < frame_size.height; ++y) {
    for (int x = 0; x < frame_size.width; ++x) {
      for (int channel = 0; channel < 3; ++channel) {
        grid.values[3 * grid.size.index(x / zone.width, y / zone.height) + channel] +=
            1023.0 * raw[frame_size.index(x, y)][channel] / static_cast<double>(zone.area());
      }
    }
  }
  return chorus::to_statistics({.colour = grid});
}

// Stands for your ISP's pixel path. Every step counts. In particular, `gains` leave room for highlights, and only
// `tone` brings the picture to its brightness and to sRGB: without it, pictures come out dark.
Pixels render(const Pixels& raw, const chorus::IspParameters& isp) {
  Pixels picture;
  for (int y = 0; y < frame_size.height; ++y) {
    for (int x = 0; x < frame_size.width; ++x) {
      const Rgb mesh =
          isp.mesh->at(static_cast<float>(x) / (frame_size.width - 1), static_cast<float>(y) / (frame_size.height - 1));
      const Rgb signal =
          (raw[frame_size.index(x, y)] - Rgb::all(isp.black_level)) / (isp.white_level - isp.black_level);
      const Rgb balanced = signal * isp.gains * mesh;
      const auto output = [&](std::size_t row) {
        double linear = 0;
        for (int channel = 0; channel < 3; ++channel) {
          linear += isp.colour_matrix[row][channel] * std::min(balanced[channel], isp.clip);
        }
        return isp.tone(static_cast<float>(std::clamp(linear, 0.0, 1.0)));
      };
      picture.push_back({output(0), output(1), output(2)});
    }
  }
  return picture;
}

int code_of(float encoded) { return static_cast<int>(std::lround(255 * encoded)); }

void write_ppm(const std::filesystem::path& path, const Pixels& picture) {
  std::ofstream file(path, std::ios::binary);
  file << "P6 " << frame_size.width << ' ' << frame_size.height << " 255\n";
  for (const Rgb pixel : picture) {
    for (int channel = 0; channel < 3; ++channel) {
      file.put(static_cast<char>(code_of(pixel[channel])));
    }
  }
  if (!file.flush()) {
    throw chorus::Error(path.string() + ": cannot be written");
  }
}

std::array<Pixels, 2> run(const chorus::Rig& rig, std::uint32_t frames) {
  chorus::Stepper stepper(rig);
  // Start each sensor with stepper.controls()[camera].registers.
  std::array<Pixels, 2> pictures;
  for (std::uint32_t sequence = 0; sequence < frames; ++sequence) {
    std::array<chorus::Statistics, 2> statistics;
    std::array<chorus::CameraInput, 2> inputs;
    for (std::size_t camera = 0; camera < 2; ++camera) {
      // The last step has said what takes this frame, and how to render it.
      const chorus::CameraControls& controls = stepper.controls()[camera];
      const Pixels raw = capture(camera, controls.exposure);
      pictures[camera] = render(raw, controls.parameters);
      statistics[camera] = measure(raw);
      inputs[camera] = {.statistics = &statistics[camera], .sequence = sequence};
    }
    stepper.advance(inputs);
    for (std::size_t camera = 0; camera < 2; ++camera) {
      const chorus::CameraControls& controls = stepper.controls()[camera];
      // Write controls.registers to the sensor now, read them back, and say what it holds.
      const chorus::Registers held = controls.registers;
      for (const std::string& notice : stepper.report_write(camera, held).notices) {
        std::cerr << rig.cameras()[camera].name << ' ' << notice << '\n';
      }
    }
  }
  return pictures;
}

}  // namespace

int main(int count, char** arguments) {
  try {
    const chorus::Rig rig = chorus::Rig::parse(rig_text, "rig.toml", chorus::external_devices());
    for (const std::string& warning : rig.warnings()) {
      std::cerr << warning << '\n';
    }
    const std::array<Pixels, 2> pictures = run(rig, 30);
    for (std::size_t camera = 0; camera < 2; ++camera) {
      const std::string& name = rig.cameras()[camera].name;
      // The same spot of the wall, in both pictures.
      const Rgb spot = pictures[camera][frame_size.index(camera == 0 ? 220 : 60, 110)];
      std::cout << name << ' ' << code_of(spot.r) << ' ' << code_of(spot.g) << ' ' << code_of(spot.b) << '\n';
      if (count > 1) {
        write_ppm(std::filesystem::path(arguments[1]) / (name + ".ppm"), pictures[camera]);
      }
    }
  } catch (const chorus::Error& error) {
    std::cerr << error.what() << '\n';
    return 1;
  }
}
