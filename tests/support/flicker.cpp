#include "tests/support/flicker.hpp"

#include <cmath>

#include "core/internal/base/median.hpp"
#include "core/internal/settings/rig_description.hpp"
#include "hw/internal/canvas.hpp"

namespace chorus::test {
namespace {

class RootMeanSquare {
 public:
  void add(double value) {
    sum_ += value * value;
    ++count_;
  }
  /// Not a number if nothing was added, so that no limit is met without a measurement.
  [[nodiscard]] double value() const { return std::sqrt(sum_ / count_); }

 private:
  double sum_ = 0;
  double count_ = 0;
};

Rgb stops_of(Rgb ratio) { return {std::log2(ratio.r), std::log2(ratio.g), std::log2(ratio.b)}; }

Rgb light_in(const Image& picture, const Footprint& footprint) {
  const auto pixel = [](float share, int pixels) {
    return std::min(static_cast<int>(share * static_cast<float>(pixels)), pixels - 1);
  };
  Rgb sum;
  for (const FramePoint point : footprint) {
    sum += light_at(picture, pixel(point.u, picture.size().width), pixel(point.v, picture.size().height));
  }
  return sum / static_cast<float>(footprint.size());
}

Rgb median_by_channel(const std::vector<Rgb>& colours) {
  const auto channel = [&](int index) {
    std::vector<float> values(colours.size());
    std::ranges::transform(colours, values.begin(), [&](Rgb colour) { return colour[index]; });
    return median(values);
  };
  return {channel(0), channel(1), channel(2)};
}

std::vector<ScenePoint> points_of_cell(const Surface& surface, Size grid, int column, int row) {
  constexpr int side = 6;
  std::vector<ScenePoint> points;
  for (int y = 0; y < side; ++y) {
    for (int x = 0; x < side; ++x) {
      if (const auto point =
              surface.at((column + (x + 0.5) / side) / grid.width, (row + (y + 0.5) / side) / grid.height)) {
        points.push_back(*point);
      }
    }
  }
  return points;
}

}  // namespace

struct FlickerMeter::Steps {
  std::array<Rgb, 2> camera;                   ///< A camera's own exposure and white balance act on all cells alike.
  std::vector<std::array<Rgb, 2>> correction;  ///< Of each cell that can be measured in all three sets.
};

FlickerMeter::FlickerMeter(const RigDescription& rig, SceneLight scene_light)
    : scene_light_(std::move(scene_light)), cells_(rig.cameras.size()) {
  // Around a car, a cell is then about 40 cm wide: smaller than any blotch that a gain mesh can make.
  constexpr double cell_count = 700;
  const Surface& surface = rig.surface.value();
  const Size grid = surface.grid(cell_count);
  for (int index = 0; index < grid.width * grid.height; ++index) {
    const std::vector<ScenePoint> points = points_of_cell(surface, grid, index % grid.width, index / grid.width);
    for (std::size_t camera = 0; camera < cells_.size(); ++camera) {
      Footprint footprint;
      for (const ScenePoint& point : points) {
        if (const auto found = rig.fields_of_view[camera].find(point)) {
          footprint.push_back(*found);
        }
      }
      if (!points.empty() && footprint.size() == points.size()) {
        cells_[camera].push_back({points, footprint});
      }
    }
  }
}

void FlickerMeter::add(const FrameSet& set) {
  // Below the one, a step of an 8-bit code is over 0.1 EV. Above the other, part of a cell is usually clipped.
  constexpr float least_light = 0.01F;
  constexpr float most_light = 0.7F;
  for (std::size_t camera = 0; camera < cells_.size(); ++camera) {
    const CameraFrame& frame = set.cameras[camera];
    for (Cell& cell : cells_[camera]) {
      std::optional<Gains>& gains = cell.gains.emplace_back();
      const Rgb input = light_in(*frame.input, cell.footprint);
      const Rgb output = light_in(*frame.picture, cell.footprint);
      if (darkest(input) > least_light && brightest(input) < most_light && darkest(output) > 0) {
        gains = {stops_of(input / scene_light_(camera, cell.points, frame.timestamp)), stops_of(output / input)};
      }
    }
  }
  ++sets_;
}

FlickerMeter::Steps FlickerMeter::steps_around(const std::vector<Cell>& cells, std::size_t set) {
  Steps steps;
  std::array<std::vector<Rgb>, 2> camera;
  for (const Cell& cell : cells) {
    const auto& before = cell.gains[set - 1];
    const auto& now = cell.gains[set];
    const auto& after = cell.gains[set + 1];
    if (before && now && after) {
      camera[0].push_back(now->camera - before->camera);
      camera[1].push_back(after->camera - now->camera);
      steps.correction.push_back({now->correction - before->correction, after->correction - now->correction});
    }
  }
  if (!steps.correction.empty()) {
    steps.camera = {median_by_channel(camera[0]), median_by_channel(camera[1])};
  }
  return steps;
}

Flicker FlickerMeter::result() const {
  const auto jitter_of = [](const std::array<Rgb, 2>& steps) { return (steps[0] - steps[1]) / 2; };
  RootMeanSquare input;
  RootMeanSquare output;
  RootMeanSquare colour;
  RootMeanSquare crawl;
  double worst_output = 0;
  for (std::size_t set = 1; set + 1 < sets_; ++set) {
    RootMeanSquare output_of_set;
    for (const std::vector<Cell>& cells : cells_) {
      const Steps steps = steps_around(cells, set);
      float mean_step = 0;
      for (const auto& correction : steps.correction) {
        mean_step += luma(correction[0]) / static_cast<float>(steps.correction.size());
      }
      for (const auto& correction : steps.correction) {
        const Rgb jitter = jitter_of(steps.camera) + jitter_of(correction);
        input.add(luma(jitter_of(steps.camera)));
        output.add(luma(jitter));
        output_of_set.add(luma(jitter));
        colour.add(jitter.r - jitter.g);
        colour.add(jitter.b - jitter.g);
        crawl.add(luma(correction[0]) - mean_step);
      }
    }
    worst_output = std::max(worst_output, output_of_set.value());
  }
  return {input.value(), output.value(), worst_output, colour.value(), crawl.value()};
}

}  // namespace chorus::test
