#pragma once

#include <algorithm>
#include <string>
#include <vector>

#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "hw/internal/codecs.hpp"
#include "tests/support/rigs.hpp"

// Frames that carry their number in their pixels, as eight bars that survive any codec.
namespace chorus::test {

inline constexpr int bar_width = 8;
inline constexpr Size bar_code_size{8 * bar_width, 16};

[[nodiscard]] inline Image bar_code(int number) {
  Image picture({PixelLayout::rgb, bar_code_size});
  for (int y = 0; y < bar_code_size.height; ++y) {
    for (int byte = 0; byte < 3 * bar_code_size.width; ++byte) {
      picture.row(y)[byte] = (number >> (byte / 3 / bar_width) & 1) != 0 ? 200 : 40;
    }
  }
  return picture;
}

[[nodiscard]] inline int read_bar_code(const Image& picture) {
  const Image rgb = to_rgb(picture);
  int number = 0;
  for (int bit = 0; bit < 8; ++bit) {
    number |= rgb.row(bar_code_size.height / 2)[3 * (bit * bar_width + bar_width / 2)] > 120 ? 1 << bit : 0;
  }
  return number;
}

[[nodiscard]] inline std::string bar_code_png(int number) { return encode_png(bar_code(number)); }
[[nodiscard]] inline std::string bar_code_jpeg(int number) { return encode_jpeg(bar_code(number), 90); }

/// What a run showed of each camera.
struct Screening {
  std::vector<std::string> cameras;  ///< For each set the frame's number or the reason for none, between spaces.
  std::string notices;               ///< A line for each, after its camera's name.
};

[[nodiscard]] inline Screening screen(const Rig& rig, std::int64_t sets) {
  Screening shown{std::vector<std::string>(rig.cameras().size())};
  run(rig, sets, [&](const FrameSet& set) {
    for (std::size_t camera = 0; camera < set.cameras.size(); ++camera) {
      const CameraFrame& frame = set.cameras[camera];
      shown.cameras[camera] += set.number > 0 ? " " : "";
      shown.cameras[camera] +=
          frame.loss ? std::string(to_string(*frame.loss)) : std::to_string(read_bar_code(*frame.picture));
    }
    for (const Notice& notice : set.notices) {
      shown.notices += fmt::format("{} {}\n", notice.camera ? rig.cameras()[*notice.camera].name : "", notice.text);
    }
  });
  return shown;
}

/// A rig of cameras named a, b and so on, each with a source of that type and path.
[[nodiscard]] inline std::string footage_rig(const std::vector<std::filesystem::path>& paths,
                                             std::string_view type = "files") {
  std::string text;
  char name = 'a';
  for (const std::filesystem::path& path : paths) {
    text +=
        fmt::format("[[camera]]\nname = '{}'\nsource = {{ type = '{}', path = '{}' }}\n", name++, type, path.string());
  }
  return text;
}

}  // namespace chorus::test
