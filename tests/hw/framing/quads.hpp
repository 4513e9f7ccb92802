#pragma once

#include "tests/hw/playback/bar_codes.hpp"
#include "tests/support/files.hpp"

// Four cameras in one frame. In frame n, camera c shows the bar code of 4n + c.
namespace chorus::test {

[[nodiscard]] inline Image quad_frame(int number) {
  const auto [width, height] = bar_code_size;
  Image frame({PixelLayout::rgb, {2 * width, 2 * height}});
  for (int camera = 0; camera < 4; ++camera) {
    const Image part = bar_code(4 * number + camera);
    for (int y = 0; y < height; ++y) {
      std::copy_n(part.row(y), 3 * width, frame.row(camera / 2 * height + y) + camera % 2 * 3 * width);
    }
  }
  return frame;
}

/// Writes the frames as `0.png`, `1.png` and so on, and returns the keys of their source.
[[nodiscard]] inline std::string write_quad_files(Folder& folder, int frames) {
  for (int number = 0; number < frames; ++number) {
    folder.write(fmt::format("{}.png", number), encode_png(quad_frame(number)));
  }
  return fmt::format("type = 'files', path = '{}'", (folder / "%d.png").string());
}

/// Cameras a to d, in reading order.
[[nodiscard]] inline std::string quad_rig(const std::string& source_keys) {
  const auto [width, height] = bar_code_size;
  std::string text = fmt::format("defaults.source = {{ {} }}\n", source_keys);
  for (int camera = 0; camera < 4; ++camera) {
    text += fmt::format("[[camera]]\nname = '{}'\nsource.crop = [{}, {}, {}, {}]\n", "abcd"[camera], camera % 2 * width,
                        camera / 2 * height, width, height);
  }
  return text;
}

/// Whether the frames of the first and the last camera lie in one buffer, where the quad has them.
[[nodiscard]] inline bool in_one_quad_buffer(const FrameSet& set) {
  const auto& first = set.cameras.front().input;
  const auto& last = set.cameras.back().input;
  if (!first || !last) {
    return false;
  }
  const std::size_t apart = first->planes()[0].stride * bar_code_size.height + first->format().row_bytes();
  return reinterpret_cast<std::uintptr_t>(last->row(0)) == reinterpret_cast<std::uintptr_t>(first->row(0)) + apart;
}

[[nodiscard]] inline int sets_in_one_quad_buffer(const Rig& rig, int sets) {
  Engine engine({rig}, {.keep_inputs = true, .native_buffers = true});
  start_all(engine, sets);
  int count = 0;
  while (const auto set = engine.next_set()) {
    count += in_one_quad_buffer(*set) ? 1 : 0;
  }
  return count;
}

}  // namespace chorus::test
