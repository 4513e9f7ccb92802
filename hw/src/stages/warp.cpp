#include "hw/src/stages/warp.hpp"

#include <cmath>

#include "core/internal/base/grid.hpp"
#include "core/internal/colour/yuv.hpp"

namespace chorus {
namespace {

// The undistorted picture is that of a pinhole with the lens's own scale at its centre.
std::vector<FramePoint> undistorting_map(Lens lens, float strength, Size frame) {
  constexpr double small = 0.01;
  constexpr FramePoint nowhere{-1, -1};
  lens.fov_deg = 360;
  const FramePoint centre = lens.project({1e-9, 0, 1}).value_or(FramePoint{0.5F, 0.5F});
  const FramePoint beside = lens.project({small, small, 1}).value_or(FramePoint{1, 1});
  std::vector<FramePoint> map;
  map.reserve(frame.area());
  for (int y = 0; y < frame.height; ++y) {
    for (int x = 0; x < frame.width; ++x) {
      const FramePoint own{cell_position(x, frame.width), cell_position(y, frame.height)};
      const auto seen = lens.project(
          {small * (own.u - centre.u) / (beside.u - centre.u), small * (own.v - centre.v) / (beside.v - centre.v), 1});
      map.push_back(seen ? FramePoint{std::lerp(own.u, seen->u, strength), std::lerp(own.v, seen->v, strength)}
                         : nowhere);
    }
  }
  return map;
}

std::uint8_t sample_plane(const std::uint8_t* plane, Size size, std::size_t step, FramePoint point) {
  float sum = 0;
  for (const Tap& tap : cell_taps(size, point.u, point.v)) {
    sum += static_cast<float>(plane[tap.index * step]) * tap.weight;
  }
  return byte_of(sum);
}

}  // namespace

PictureStage Warp::stage(const StageSettings& settings, float undistort, Size frame) {
  // The map takes long to make, so a strength that follows the gain moves in steps.
  undistort = settings.lens ? std::round(undistort * 16) / 16 : 0;
  if (undistort != mapped_for_) {
    mapped_for_ = undistort;
    map_ = undistort > 0 ? undistorting_map(*settings.lens, undistort, frame) : std::vector<FramePoint>();
  }
  const StageSettings::Crop crop = settings.crop.value_or(StageSettings::Crop{0, 0, frame});
  return [this, &settings, crop, frame](const Image& in, int y, Image& out) {
    const auto column = [&](int x) { return crop.left + (settings.flip_horizontal ? crop.size.width - 1 - x : x); };
    const auto row = [&](int at) { return crop.top + (settings.flip_vertical ? crop.size.height - 1 - at : at); };
    for (const int line : {y, y + 1}) {
      for (int x = 0; x < crop.size.width; ++x) {
        const std::size_t from = frame.index(column(x), row(line));
        out.row(line)[x] = map_.empty()       ? in.row(0)[from]
                           : map_[from].u < 0 ? static_cast<std::uint8_t>(black_luma(settings.encoding))
                                              : sample_plane(in.row(0), frame, 1, map_[from]);
      }
    }
    std::uint8_t* chroma = out.row(chroma_row(out, y));
    for (int x = 0; x < crop.size.width; ++x) {
      if (map_.empty()) {
        chroma[x] = in.row(chroma_row(in, row(y)))[(column(x) & ~1) + x % 2];
        continue;
      }
      const FramePoint first = map_[frame.index(column(x & ~1), row(y))];
      const FramePoint last = map_[frame.index(column(x | 1), row(y + 1))];
      chroma[x] = std::min(first.u, last.u) < 0
                      ? 128
                      : sample_plane(in.row(frame.height) + x % 2, {frame.width / 2, frame.height / 2}, 2,
                                     {(first.u + last.u) / 2, (first.v + last.v) / 2});
    }
  };
}

}  // namespace chorus
