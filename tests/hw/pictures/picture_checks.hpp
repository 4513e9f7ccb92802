#pragma once

#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "chorus/hw/raw_frames.hpp"
#include "hw/internal/canvas.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/mosaics.hpp"
#include "tests/support/program.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/specimens.hpp"

namespace chorus::test {

/// Runs Python in a folder, with `np`, `cv2`, `ffmpeg(...)`, and `scene`: 96×64 pixels of BGR with detail everywhere.
inline void run_opencv_script(const Folder& folder, std::string_view script) {
  constexpr std::string_view prelude = R"(
import os, subprocess, sys, cv2, numpy as np
os.chdir(sys.argv[1])
def ffmpeg(words): subprocess.run(['ffmpeg', '-v', 'error', '-y'] + words.split(), check=True)
np.random.seed(1)
scene = cv2.resize(np.random.randint(30, 226, (9, 13, 3), np.uint8), (96, 64), interpolation=cv2.INTER_CUBIC)
)";
  const Outcome outcome = Process({"/usr/bin/python3", "-c", std::string(prelude).append(script), folder / ""}).wait();
  REQUIRE_MESSAGE(outcome.status == 0, outcome.err);
}

[[nodiscard]] inline std::string packed_bytes_of(const Image& image) {
  return {reinterpret_cast<const char*>(image.row(0)), image.format().bytes()};
}

/// By how many steps the bytes of a packed image differ at most from those in a file.
[[nodiscard]] inline int distance_to_file(const Image& image, const std::filesystem::path& path) {
  const std::string expected = contents(path);
  REQUIRE_EQ(expected.size(), image.format().bytes());
  Image other(image.format());
  std::ranges::copy(expected, other.row(0));
  return largest_difference(image, other);
}

[[nodiscard]] inline std::string times_over(std::string_view part, std::size_t times) {
  std::string all;
  for (std::size_t i = 0; i < times; ++i) {
    all += part;
  }
  return all;
}

[[nodiscard]] inline std::string rig_reading(const std::filesystem::path& path, std::string_view keys = {}) {
  return fmt::format("[[camera]]\nname = 'a'\n[camera.source]\ntype = 'files'\npath = '{}'\n{}\n", path.string(), keys);
}

[[nodiscard]] inline std::string warnings_on_reading(const std::filesystem::path& path, std::string_view keys = {}) {
  return fmt::to_string(fmt::join(rig_of(rig_reading(path, keys)).warnings(), "\n"));
}

/// For each set, `o` if the camera's frame is there, `c` if it is corrupt, and `-` otherwise.
[[nodiscard]] inline std::string fates_on_reading(const std::filesystem::path& path, int sets,
                                                  std::string_view keys = {}) {
  std::string fates;
  for (const Trace& set : run(rig_of(rig_reading(path, keys)), sets)) {
    fates += !set.cameras[0].loss ? 'o' : set.cameras[0].loss == Loss::corrupt ? 'c' : '-';
  }
  return fates;
}

}  // namespace chorus::test
