#include "hw/src/sim/retina.hpp"

#include "core/src/colour/colour.hpp"
#include "core/src/values/grid.hpp"
#include "hw/src/isp/stripe.hpp"

namespace chorus {
namespace {

constexpr int tile = 16;

// Mixed light changes over within two metres of the vehicle's axis, and within a few degrees of it far away.
float share_of_right_light(Vector3 origin, Vector3 direction) {
  const double distance = direction.z < 0 ? std::min(20.0, origin.z / -direction.z) : 20;
  return static_cast<float>(std::clamp(0.5 - (origin.y + direction.y * distance) / 4, 0.0, 1.0));
}

}  // namespace

Retina::Retina(const Unit& unit)
    : unit_(unit),
      size_(unit.format.size),
      pose_(unit.optics.pose.with_position()),
      left_light_(light_colour(unit.stage.left_light)),
      right_light_(light_colour(unit.stage.right_light)),
      directions_(size_.area()),
      light_(size_.area()) {
  const Matrix3 response = multiply(diagonal(unit.truth.response), unit.sensor.response());
  for (std::size_t channel = 0; channel < 3; ++channel) {
    const auto& row = response[channel];
    filters_[channel] = Rgb::of(row[0], row[1], row[2]);
  }
  unit.workers->for_stripes(size_.height, [&](int first, int end) {
    for (int y = first; y < end; ++y) {
      aim_row(y);
    }
  });
}

void Retina::aim_row(int y) {
  for (int x = 0; x < size_.width; ++x) {
    if (const auto ray = unit_.optics.lens.unproject({cell_position(x, size_.width), cell_position(y, size_.height)})) {
      const Vector3 turned = transform(pose_.rotation, *ray);
      const Vector3 unit = turned * (1 / length(turned));
      directions_[size_.index(x, y)] = {static_cast<float>(unit.x), static_cast<float>(unit.y),
                                        static_cast<float>(unit.z)};
    }
  }
}

void Retina::trace_tile(int left, int top, double progress) {
  constexpr std::size_t most = std::size_t{tile} * tile;
  std::array<Vector3, most> rays;
  std::array<std::pair<int, int>, most> pixels;
  std::size_t count = 0;
  for (int y = top; y < std::min(top + tile, size_.height); ++y) {
    for (int x = left; x < std::min(left + tile, size_.width); ++x) {
      const auto& [forward, sideways, up] = directions_[size_.index(x, y)];
      rays[count] = {forward, sideways, up};
      pixels[count] = {x, y};
      count += dot(rays[count], rays[count]) > 0 ? 1 : 0;
    }
  }
  if (count < 2) {
    return;
  }
  std::array<Rgb, most> colours;
  unit_.stage.scene->trace({pose_.position, {rays.data(), count}, length(rays[1] - rays[0])}, progress,
                           {colours.data(), count});

  const Vector3 middle{(size_.width - 1) / 2.0, (size_.height - 1) / 2.0};
  const double loss = unit_.truth.vignetting / dot(middle, middle);
  const bool mixed = left_light_ != right_light_;
  for (std::size_t i = 0; i < count; ++i) {
    const auto [x, y] = pixels[i];
    const Rgb tint =
        mixed ? mix(left_light_, right_light_, share_of_right_light(pose_.position, rays[i])) : left_light_;
    const Rgb seen = colours[i] * tint * filters_[static_cast<std::size_t>(bayer_channel(unit_.format.bayer, x, y))];
    const Vector3 offset{x - middle.x, y - middle.y};
    light_[size_.index(x, y)] =
        std::max(0.F, seen.r + seen.g + seen.b) * static_cast<float>(1 - loss * dot(offset, offset));
  }
}

const std::vector<float>& Retina::light(Seconds time) {
  const double progress = unit_.stage.scene->progress(time);
  if (progress_ != progress) {
    progress_ = progress;
    unit_.workers->for_stripes((size_.height + tile - 1) / tile, [&](int first, int end) {
      for (int row = first; row < end; ++row) {
        for (int left = 0; left < size_.width; left += tile) {
          trace_tile(left, row * tile, progress);
        }
      }
    });
  }
  return light_;
}

}  // namespace chorus
