#pragma once

#include <fmt/format.h>

#include "tests/support/files.hpp"
#include "tests/support/kernel/boards.hpp"
#include "tests/support/kernel/paced_devices.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {

[[nodiscard]] inline std::string shipped_board_rig(std::string_view name) {
  return contents(source_path(fmt::format("configs/boards/{}.toml", name)));
}

/// What a raw frame's statistics show in the middle, above black.
[[nodiscard]] inline Rgb middle_of(const Statistics& statistics) {
  return statistics.zones[statistics.grid.index(statistics.grid.width / 2, statistics.grid.height / 2)].mean;
}

/// What is wrong with a run of a board's raw cameras. Empty if each frame comes at the rig's rate, has the exposure
/// that it is believed to have, and shows the wall in its colour.
[[nodiscard]] inline std::string faults_in_raw_run(const FakeBoard& board, const Rig& rig, int sets = 12) {
  std::string faults;
  std::vector<std::vector<Seconds>> times(rig.cameras().size());
  run(rig, sets, [&](const FrameSet& set) {
    for (std::size_t camera = 0; camera < times.size(); ++camera) {
      const CameraFrame& frame = set.cameras[camera];
      if (!frame.statistics || !frame.picture) {
        continue;
      }
      times[camera].push_back(frame.timestamp);
      const FakeSensor& sensor = *board.sensors[camera];
      const double code = sensor.light * frame.exposure.total().count() / 20e-6;
      const Rgb expected = sensor.wall * static_cast<float>(code / (1023 - sensor.facts.black));
      const Rgb seen = middle_of(*frame.statistics);
      for (int channel = 0; channel < 3; ++channel) {
        if (std::abs(seen[channel] - std::min(1.F, expected[channel])) > 0.01 * expected[channel] + 0.002) {
          faults += fmt::format("camera {} has {} for {} in channel {} of set {}; ", camera, seen[channel],
                                expected[channel], channel, set.number);
        }
      }
    }
  });
  for (std::size_t camera = 0; camera < times.size(); ++camera) {
    const std::vector<Seconds>& own = times[camera];
    if (std::ssize(own) < sets - 2) {
      faults += fmt::format("camera {} has {} frames; ", camera, own.size());
    } else if (const double fps = static_cast<double>(own.size() - 1) / (own.back() - own.front()).count();
               std::abs(fps / rig.cameras()[camera].fps - 1) > 0.001) {
      faults += fmt::format("camera {} runs at {} fps; ", camera, fps);
    }
  }
  return faults;
}

}  // namespace chorus::test
