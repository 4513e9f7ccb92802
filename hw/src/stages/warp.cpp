#include "hw/src/stages/warp.hpp"

#include <cmath>
#include <span>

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

/// One channel of an NV12 picture: its luma, its Cb or its Cr.
struct PictureChannel {
  const std::uint8_t* first;
  std::size_t stride;
  std::size_t step;  ///< Bytes from one sample to the next in a row.
  Size size;

  [[nodiscard]] std::uint8_t sample(FramePoint point) const {
    const auto width = static_cast<std::uint32_t>(size.width);
    float sum = 0;
    for (const Tap& tap : cell_taps(size, point.u, point.v)) {
      const auto row = tap.index / width;
      sum += static_cast<float>(first[row * stride + tap.index % width * step]) * tap.weight;
    }
    return byte_of(sum);
  }
};

/// The crop and flips: which column and row of the undistorted frame each one of the picture shows.
struct CropWindow {
  StageSettings::Crop crop;
  bool flip_horizontal;
  bool flip_vertical;

  [[nodiscard]] int column(int x) const { return crop.left + (flip_horizontal ? crop.size.width - 1 - x : x); }
  [[nodiscard]] int row(int y) const { return crop.top + (flip_vertical ? crop.size.height - 1 - y : y); }
};

void copy_window(CropWindow window, const Image& in, int y, Image& out) {
  for (const int line : {y, y + 1}) {
    const std::uint8_t* from = in.row(window.row(line));
    std::uint8_t* to = out.row(line);
    for (int x = 0; x < window.crop.size.width; ++x) {
      to[x] = from[window.column(x)];
    }
  }
  const std::uint8_t* from = chroma_of(in, window.row(y));
  std::uint8_t* to = chroma_of(out, y);
  for (int x = 0; x < window.crop.size.width; x += 2) {
    std::copy_n(from + (window.column(x) & ~1), 2, to + x);
  }
}

void sample_window(CropWindow window, std::span<const FramePoint> map, std::uint8_t black, const Image& in, int y,
                   Image& out) {
  const Size frame = in.size();
  const auto source_of = [&](int x, int line) { return map[frame.index(window.column(x), window.row(line))]; };
  const PictureChannel lumas{in.row(0), in.planes()[0].stride, 1, frame};
  for (const int line : {y, y + 1}) {
    std::uint8_t* to = out.row(line);
    for (int x = 0; x < window.crop.size.width; ++x) {
      const FramePoint source = source_of(x, line);
      to[x] = source.u < 0 ? black : lumas.sample(source);
    }
  }
  std::uint8_t* to = chroma_of(out, y);
  for (const int side : {0, 1}) {
    const PictureChannel chromas{
        chroma_of(in, 0) + side, in.planes()[1].stride, 2, {frame.width / 2, frame.height / 2}};
    for (int x = 0; x < window.crop.size.width; x += 2) {
      const FramePoint first = source_of(x, y);
      const FramePoint last = source_of(x + 1, y + 1);
      const FramePoint middle{(first.u + last.u) / 2, (first.v + last.v) / 2};
      to[x + side] = std::min(first.u, last.u) < 0 ? neutral_chroma : chromas.sample(middle);
    }
  }
}

}  // namespace

PictureStage Warp::stage(const StageSettings& settings, float undistort, Size frame) {
  // The map takes long to make, so a strength that follows the gain moves in steps.
  constexpr float steps = 16;
  undistort = settings.lens ? std::round(undistort * steps) / steps : 0;
  if (undistort != mapped_for_) {
    mapped_for_ = undistort;
    map_ = undistort > 0 ? undistorting_map(*settings.lens, undistort, frame) : std::vector<FramePoint>();
  }
  const CropWindow window{settings.crop.value_or(StageSettings::Crop{0, 0, frame}), settings.flip_horizontal,
                          settings.flip_vertical};
  const auto black = static_cast<std::uint8_t>(black_luma(settings.encoding));
  return [this, window, black](const Image& in, int y, Image& out) {
    map_.empty() ? copy_window(window, in, y, out) : sample_window(window, map_, black, in, y, out);
  };
}

}  // namespace chorus
