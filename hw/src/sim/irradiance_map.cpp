#include "hw/src/sim/irradiance_map.hpp"

#include <utility>

#include "core/internal/base/grid.hpp"
#include "core/internal/colour/colour.hpp"
#include "hw/src/isp/stripe.hpp"
#include "hw/src/sim/defocus.hpp"

namespace chorus {
namespace {

constexpr int tile_side = 16;

// Mixed light changes over within two metres of the vehicle's axis, and within a few degrees of it far away.
float share_of_right_light(Vector3 origin, Vector3 direction) {
  constexpr double far = 20;
  constexpr double changeover_width = 4;
  const double distance = direction.z < 0 ? std::min(far, origin.z / -direction.z) : far;
  return static_cast<float>(std::clamp(0.5 - (origin.y + direction.y * distance) / changeover_width, 0.0, 1.0));
}

// Takes a share of the light off a row of a frame, which grows with the radius squared to `corner_loss`.
void shade_row(std::span<float> row, int y, Size frame, float corner_loss) {
  const Vector3 middle{(frame.width - 1) / 2.0, (frame.height - 1) / 2.0};
  for (int x = 0; x < frame.width && corner_loss != 0; ++x) {
    const Vector3 offset{x - middle.x, y - middle.y};
    row[x] *= static_cast<float>(1 - corner_loss * dot(offset, offset) / dot(middle, middle));
  }
}

}  // namespace

IrradianceMap::IrradianceMap(const SimulatedUnit& unit)
    : unit_(unit),
      size_(unit.format.size),
      step_(unit.scene_settings.scene->moves() ? 2 : 1),
      rays_{size_.width / step_, size_.height / step_},
      pose_(unit.optics.pose.with_position()),
      directions_(rays_.area()),
      traced_(rays_.area()),
      light_(size_.area()) {}

void IrradianceMap::aim_row(int y, double zoom, const Matrix3& rotation) {
  const auto zoomed = [&](int cell, int cells) {
    return static_cast<float>(0.5 + (cell_position(cell, cells) - 0.5) / zoom);
  };
  for (int x = 0; x < rays_.width; ++x) {
    if (const auto ray = unit_.optics.lens.unproject({zoomed(x, rays_.width), zoomed(y, rays_.height)})) {
      const Vector3 turned = transform(rotation, *ray);
      const Vector3 unit = turned * (1 / length(turned));
      directions_[rays_.index(x, y)] = {static_cast<float>(unit.x), static_cast<float>(unit.y),
                                        static_cast<float>(unit.z)};
    }
  }
}

void IrradianceMap::relight(const Illuminant& light) {
  Illuminant right = light;
  right.temperature = unit_.scene_settings.right_temperature.value_or(light.temperature);
  left_light_ = relighting(light, unit_.truth.dye_shift_nm);
  right_light_ = relighting(right, unit_.truth.dye_shift_nm);
}

void IrradianceMap::trace_tile(int left, int top, double progress) {
  constexpr std::size_t most = std::size_t{tile_side} * tile_side;
  std::array<Vector3, most> rays;
  std::array<std::pair<int, int>, most> places;
  std::size_t count = 0;
  for (int y = top; y < std::min(top + tile_side, rays_.height); ++y) {
    for (int x = left; x < std::min(left + tile_side, rays_.width); ++x) {
      const auto& [forward, sideways, up] = directions_[rays_.index(x, y)];
      rays[count] = {forward, sideways, up};
      places[count] = {x, y};
      count += dot(rays[count], rays[count]) > 0 ? 1 : 0;
    }
  }
  if (count == 0) {
    return;
  }
  std::array<Rgb, most> colours;
  const double spread = std::max(1e-5, length(rays[1 % count] - rays[0]));
  unit_.scene_settings.scene->trace({pose_.position, {rays.data(), count}, spread}, progress, {colours.data(), count});

  const Vector3 middle{(rays_.width - 1) / 2.0, (rays_.height - 1) / 2.0};
  const double loss = unit_.truth.vignetting / dot(middle, middle);
  const bool mixed = left_light_ != right_light_;
  for (std::size_t i = 0; i < count; ++i) {
    const auto [x, y] = places[i];
    Rgb lit = transform(left_light_, colours[i]);
    if (mixed) {
      lit = mix(lit, transform(right_light_, colours[i]), share_of_right_light(pose_.position, rays[i]));
    }
    const Vector3 offset{x - middle.x, y - middle.y};
    traced_[rays_.index(x, y)] = lit * static_cast<float>(1 - loss * dot(offset, offset));
  }
}

void IrradianceMap::add_veiling_glare() {
  Vector3 sum;
  for (const Rgb colour : traced_) {
    sum = sum + Vector3{colour.r, colour.g, colour.b};
  }
  const Rgb mean = Rgb::of(sum.x, sum.y, sum.z) / static_cast<float>(traced_.size());
  for (Rgb& colour : traced_) {
    colour = mix(colour, mean, static_cast<float>(unit_.truth.veiling_glare));
  }
}

void IrradianceMap::filter_rows(const std::vector<Rgb>& picture, double infrared, int first, int end) {
  // The weights of the ray before, the nearest and the one after, for an even and an odd pixel.
  using Weights = std::array<std::array<float, 3>, 2>;
  const Weights weights = step_ == 1 ? Weights{{{0.25F, 0.5F, 0.25F}, {0.25F, 0.5F, 0.25F}}}
                                     : Weights{{{0.25F, 0.75F, 0}, {0, 0.75F, 0.25F}}};
  const Matrix3 response = multiply(diagonal(unit_.truth.response), unit_.sensor.response());
  std::vector<float> line(static_cast<std::size_t>(rays_.width) + 2);
  for (int y = first; y < end; ++y) {
    const auto row = [&](int offset) {
      return &picture[rays_.index(0, std::clamp(y / step_ + offset, 0, rays_.height - 1))];
    };
    const std::array rows{row(-1), row(0), row(1)};
    const auto down = weights[y % 2];
    for (int side = 0; side < 2; ++side) {
      const int channel = bayer_channel(unit_.format.bayer, side, y);
      const auto& pass = response[channel];
      const Rgb filter = Rgb::of(pass[0], pass[1], pass[2]) + luma_weights * static_cast<float>(infrared);
      for (int x = 0; x < rays_.width; ++x) {
        const Rgb seen = (rows[0][x] * down[0] + rows[1][x] * down[1] + rows[2][x] * down[2]) * filter;
        line[x + 1] = std::max(0.F, seen.r + seen.g + seen.b);
      }
      shade_row(std::span(line).subspan(1, rays_.width), y / step_, rays_, unit_.truth.colour_shading[channel]);
      line.front() = line[1];
      line.back() = line[rays_.width];
      const auto across = weights[side];
      float* out = &light_[size_.index(0, y)];
      for (int x = side, shift = step_ - 1; x < size_.width; x += 2) {
        const float* near = &line[x >> shift];
        out[x] = near[0] * across[0] + near[1] * across[1] + near[2] * across[2];
      }
    }
  }
}

const std::vector<float>& IrradianceMap::light(const Conditions& conditions) {
  const std::optional<Conditions> last = std::exchange(conditions_, conditions);
  const auto in_stripes = [&](int count, const std::function<void(int)>& work) {
    unit_.workers->for_stripes(count, [&](int first, int end) {
      for (int i = first; i < end; ++i) {
        work(i);
      }
    });
  };
  const bool aimed = !last || last->zoom != conditions.zoom || last->turn_deg != conditions.turn_deg;
  if (aimed) {
    const auto [about_x, about_y, about_z] = conditions.turn_deg;
    const Matrix3 rotation = multiply(rotation_about(Vector3{about_x, about_y, about_z} * radians(1)), pose_.rotation);
    in_stripes(rays_.height, [&](int y) { aim_row(y, conditions.zoom, rotation); });
  }
  const bool relit = !last || last->light != conditions.light;
  if (relit) {
    relight(conditions.light);
  }
  if (aimed || relit || last->progress != conditions.progress) {
    // Nothing is traced outside the image circle, so the last frame's glare would stay there.
    std::ranges::fill(traced_, Rgb{});
    in_stripes((rays_.height + tile_side - 1) / tile_side, [&](int row) {
      for (int left = 0; left < rays_.width; left += tile_side) {
        trace_tile(left, row * tile_side, conditions.progress);
      }
    });
    if (unit_.truth.veiling_glare > 0) {
      add_veiling_glare();
    }
  }
  if (last != conditions) {
    if (conditions.blur_px > 0) {
      blurred_ = traced_;
      defocus(blurred_, rays_, conditions.blur_px / step_);
    }
    unit_.workers->for_stripes(size_.height, [&](int first, int end) {
      filter_rows(conditions.blur_px > 0 ? blurred_ : traced_, conditions.infrared, first, end);
    });
  }
  return light_;
}

}  // namespace chorus
