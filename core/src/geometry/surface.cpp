#include "core/internal/geometry/surface.hpp"

namespace chorus {
namespace {

double width_of(Range range) { return range.high - range.low; }
bool within(double value, Range range) { return value > range.low && value < range.high; }

}  // namespace

double Surface::aspect() const {
  return type == Type::ground ? width_of(y) / width_of(x) : 360 / width_of(elevation_deg);
}

Size Surface::grid(double count) const {
  const auto whole = [&](double cells) { return static_cast<int>(std::lround(std::clamp(cells, 2.0, count / 2))); };
  return {whole(std::sqrt(count * aspect())), whole(std::sqrt(count / aspect()))};
}

std::optional<ScenePoint> Surface::at(double u, double v) const {
  if (type == Type::sphere) {
    const double azimuth = radians(180 - 360 * u);
    const double elevation = radians(elevation_deg.high - v * width_of(elevation_deg));
    const double flat = std::cos(elevation);
    return ScenePoint{{flat * std::cos(azimuth), flat * std::sin(azimuth), std::sin(elevation)}, true};
  }
  const Vector3 point{x.high - v * width_of(x), y.high - u * width_of(y), 0};
  return within(point.x, vehicle_x) && within(point.y, vehicle_y) ? std::nullopt : std::optional(ScenePoint{point});
}

std::optional<ScenePoint> Surface::met_by(Vector3 origin, Vector3 direction) const {
  if (type == Type::sphere) {
    const bool met = within(std::asin(direction.z / length(direction)) / radians(1), elevation_deg);
    return met ? std::optional(ScenePoint{direction, true}) : std::nullopt;
  }
  const Vector3 point = origin - direction * (origin.z / direction.z);
  if (origin.z * direction.z >= 0 || !within(point.x, x) || !within(point.y, y)) {
    return std::nullopt;
  }
  return at((y.high - point.y) / width_of(y), (x.high - point.x) / width_of(x));
}

void read_surface(Section& section, Surface& surface) {
  constexpr Range metres{-1e4, 1e4};
  const auto extent = [](Section& s, const Key& key, Range& value, Range range) {
    if (s.interval(key, value, range) && width_of(value) < 1e-3) {
      s.refuse(key.name, "must not be empty");
    }
  };
  if (!section.choice({"type", "The ground around a vehicle, or a sphere on which everything is far away.", true},
                      surface.type, {{"ground", Surface::Type::ground}, {"sphere", Surface::Type::sphere}})) {
    section.skip_rest();
  }
  section.when(surface.type == Surface::Type::ground, "ground", [&](Section& s) {
    extent(s, {"x", "Metres, forward."}, surface.x, metres);
    extent(s, {"y", "Metres, to the left."}, surface.y, metres);
    s.table({"vehicle", "The ground that the vehicle covers."}, [&](Section& vehicle) {
      vehicle.interval({"x", "Metres, forward.", true}, surface.vehicle_x, metres);
      vehicle.interval({"y", "Metres, to the left.", true}, surface.vehicle_y, metres);
    });
  });
  section.when(surface.type == Surface::Type::sphere, "sphere", [&](Section& s) {
    extent(s, {"elevation_deg", "The band around the horizon."}, surface.elevation_deg, {-90, 90});
  });
}

}  // namespace chorus
