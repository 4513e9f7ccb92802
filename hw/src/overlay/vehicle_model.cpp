#include "hw/src/overlay/vehicle_model.hpp"

#include <functional>

// The numbers here are the drawing itself. Its points are in shares of the car: x from −1 at the tail to 1 at the nose,
// y from −1 to 1 across, and z from 0 on the ground to 1 on the roof.
namespace chorus {
namespace {

using ModelPart = VehicleModel::Part;

constexpr Rgb model_paint{0.62F, 0.65F, 0.7F};
constexpr Rgb model_glass{0.025F, 0.04F, 0.06F};
constexpr Rgb model_trim = Rgb::all(0.03F);
constexpr double model_waist = 0.6;

/// A level outline of the body or the cabin: a rectangle with round corners.
struct Outline {
  double z;
  double tail;
  double nose;
  double half_width;
};

class ModelBuilder {
 public:
  explicit ModelBuilder(const GroundBox& box)
      : centre_(box.centre()),
        scale_{0.48 * box.length(), 0.435 * box.width(), std::min(0.72 * box.width(), 0.32 * box.length())} {}

  [[nodiscard]] double height() const { return scale_.z; }

  void add_face(ModelPart& part, std::vector<Vector3> corners, Rgb colour) const {
    Vector3 normal;
    for (Vector3& corner : corners) {
      corner = centre_ + Vector3{corner.x * scale_.x, corner.y * scale_.y, corner.z * scale_.z};
    }
    for (std::size_t at = 1; at + 1 < corners.size(); ++at) {
      normal = normal + cross(corners[at] - corners[0], corners[at + 1] - corners[0]);
    }
    normal = normal * (1 / length(normal));
    // An overcast sky, and a soft light from the front left.
    const double light = 0.5 + 0.32 * normal.z + 0.24 * dot(normal, {0.35, 0.5, 0.79});
    part.push_back({std::move(corners), normal, opaque(colour * static_cast<float>(light))});
  }

  /// Joins outlines from the bottom up, and closes the last. `colour_at` takes the middle of a face.
  void add_hull(ModelPart& part, std::span<const Outline> outlines,
                const std::function<Rgb(Vector3)>& colour_at) const {
    std::vector<Vector3> lower = points_of(outlines.front());
    for (const Outline& outline : outlines.subspan(1)) {
      const std::vector<Vector3> upper = points_of(outline);
      for (std::size_t at = 0; at < upper.size(); ++at) {
        const std::size_t next = (at + 1) % upper.size();
        const Vector3 middle = (lower[at] + lower[next] + upper[next] + upper[at]) * 0.25;
        add_face(part, {lower[at], lower[next], upper[next], upper[at]}, colour_at(middle));
      }
      lower = upper;
    }
    add_face(part, lower, model_paint);
  }

  /// `side` is 1 on the left, and −1 on the right.
  void add_wheel(ModelPart& treads, ModelPart& sides, double x, double side) const {
    constexpr double radius = 0.23;
    constexpr int corners = 24;
    const auto circle = [&](double y, double share) {
      std::vector<Vector3> points;
      for (int corner = 0; corner < corners; ++corner) {
        const double angle = -side * radians(360.0 * corner / corners);
        points.push_back({x + share * radius * std::cos(angle) * scale_.z / scale_.x, side * y,
                          radius * (1 + share * std::sin(angle))});
      }
      return points;
    };
    const std::vector<Vector3> inner = circle(0.74, 1);
    const std::vector<Vector3> outer = circle(1, 1);
    for (int corner = 0; corner < corners; ++corner) {
      const int next = (corner + 1) % corners;
      add_face(treads, {inner[corner], inner[next], outer[next], outer[corner]}, model_trim);
    }
    add_face(sides, outer, model_trim * 0.7F);
    add_face(sides, circle(1, 0.6), model_paint * 0.7F);
  }

 private:
  static std::vector<Vector3> points_of(const Outline& outline) {
    constexpr int corners = 96;
    std::vector<Vector3> points;
    for (int corner = 0; corner < corners; ++corner) {
      // A superellipse, in equal steps of the direction from its middle.
      const double along = std::cos(radians(360.0 * (corner + 0.5) / corners));
      const double across = std::sin(radians(360.0 * (corner + 0.5) / corners));
      const double reach = std::pow(std::pow(along, 6) + std::pow(across, 6), -1.0 / 6);
      points.push_back({std::lerp(outline.tail, outline.nose, (1 + reach * along) / 2),
                        reach * across * outline.half_width, outline.z});
    }
    return points;
  }

  Vector3 centre_;
  Vector3 scale_;
};

Rgb body_colour_at(Vector3 point) {
  const double across = std::abs(point.y);
  if (point.z < 0.22) {
    return model_trim;
  }
  if (point.z > 0.42 && point.z < 0.52 && std::abs(point.x) > 0.85 && across > 0.42) {
    return point.x > 0 ? Rgb{1.9F, 1.9F, 1.8F} : Rgb{1.1F, 0.02F, 0.02F};
  }
  const bool grille = point.z > 0.3 && point.z < 0.42 && point.x > 0 && across < 0.42;
  return grille ? model_trim : model_paint;
}

Rgb cabin_colour_at(Vector3 point) {
  const double across = std::abs(point.y);
  const bool corner_pillar = across > 0.6 && across < 0.76;
  const bool middle_pillar = across > 0.76 && std::abs(point.x + 0.2) < 0.04;
  return point.z > 0.64 && point.z < 0.93 && !corner_pillar && !middle_pillar ? model_glass : model_paint;
}

}  // namespace

VehicleModel::VehicleModel(const GroundBox& box) {
  const ModelBuilder builder(box);
  waist_height_ = model_waist * builder.height();
  below_.push_back(
      {{{box.x.low, box.y.low}, {box.x.high, box.y.low}, {box.x.high, box.y.high}, {box.x.low, box.y.high}},
       {0, 0, 1},
       opaque(vehicle_shadow)});
  constexpr std::array body{Outline{0.13, -0.96, 0.96, 0.96},
                            Outline{0.22, -0.99, 0.99, 0.99},
                            Outline{0.3, -1, 1, 1},
                            Outline{0.42, -1, 0.995, 1},
                            Outline{0.52, -0.985, 0.96, 0.985},
                            Outline{0.57, -0.965, 0.88, 0.96},
                            Outline{model_waist, -0.93, 0.62, 0.92}};
  constexpr std::array cabin{Outline{model_waist, -0.88, 0.52, 0.91}, Outline{0.64, -0.86, 0.47, 0.9},
                             Outline{0.93, -0.68, 0.14, 0.76}, Outline{0.98, -0.62, 0.05, 0.69},
                             Outline{1, -0.52, -0.06, 0.55}};
  builder.add_hull(body_, body, body_colour_at);
  builder.add_hull(cabin_, cabin, cabin_colour_at);
  for (const double x : {-0.58, 0.6}) {
    for (const double side : {-1, 1}) {
      builder.add_wheel(below_, body_, x, side);
    }
  }
}

Overlay VehicleModel::draw(const VirtualCamera& camera) const {
  const bool from_above = camera.eye().z > waist_height_;
  std::vector<FilledPolygon> polygons;
  for (const Part* part : {&below_, from_above ? &body_ : &cabin_, from_above ? &cabin_ : &body_}) {
    for (const Face& face : *part) {
      if (dot(face.normal, camera.eye() - face.corners.front()) > 0) {
        polygons.push_back({camera.project(face.corners), face.colour});
      }
    }
  }
  return paint_polygons(polygons, camera.size());
}

}  // namespace chorus
