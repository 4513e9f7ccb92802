#include <algorithm>

#include <fmt/core.h>

#include "core/internal/base/text.hpp"
#include "core/internal/geometry/vector.hpp"
#include "group/src/rig/inactive_keys.hpp"
#include "group/src/rig/rig_settings.hpp"

namespace chorus {
namespace {

using ViewType = ViewSpec::Type;

constexpr std::size_t most_views = 16;

GroundBox box_around_cameras(const RigSpec& rig) {
  std::optional<std::pair<Vector3, Vector3>> ends;
  for (const RigCamera& camera : rig.cameras) {
    if (camera.spec.pose) {
      const Vector3 at = camera.spec.pose->with_position().position;
      ends = ends ? std::pair{least(ends->first, at), most(ends->second, at)} : std::pair{at, at};
    }
  }
  const auto [low, high] = ends.value_or(std::pair<Vector3, Vector3>{});
  return {{low.x, high.x}, {low.y, high.y}};
}

ViewSpec plain_view_of(const RigSpec& rig) {
  ViewSpec view{.feathered = rig.feathered};
  if (rig.surface && rig.surface->type == Surface::Type::ground) {
    view.body = {rig.surface->vehicle_x, rig.surface->vehicle_y};
  }
  view.has_vehicle = view.body.length() > 0 && view.body.width() > 0;
  view.body = view.has_vehicle ? view.body : box_around_cameras(rig);
  return view;
}

void read_view_name(Section& section, const RigSpec& rig, ViewSpec& view) {
  const bool first = rig.views.empty();
  if (!read_name(section, {"name", "For sinks, routes and its file. Every view but the first needs one.", !first},
                 view.name)) {
    return;
  }
  if (std::ranges::count(rig.views, view.name, &ViewSpec::name) > 0 || (!first && view.name == first_view_name)) {
    section.refuse("name", "is taken by an earlier view");
  } else if (std::ranges::count(rig.names, view.name) > 0) {
    section.refuse("name", "is taken by a camera, and a sink could not tell the two apart");
  }
}

void read_view_format(Section& section, ViewSpec& view) {
  if (Size size; section.size({"size", "By default 1280×720; for a surface, its own shape in about 0.8 megapixels."},
                              size, view_side)) {
    view.size = size;
  }
  section.choice({"format", "By default RGB, or for a sink the YUV that saves it a conversion."}, view.layout,
                 {{"rgb", PixelLayout::rgb}, {"nv12", PixelLayout::nv12}});
  if (view.layout == PixelLayout::nv12 && view.size && (view.size->width % 2 != 0 || view.size->height % 2 != 0)) {
    section.refuse("size", "must be even for format = \"nv12\"");
  }
  section.choice({"renderer", "`gpu` draws through OpenGL ES. Where that cannot be had it says so, and uses the CPU."},
                 view.on_gpu, {{"cpu", false}, {"gpu", true}});
}

void read_point(Section& section, const Key& key, Vector3& point) {
  if (std::vector<double> given; section.numbers(key, given, {3, 3}, {-1000, 1000})) {
    point = {given[0], given[1], given[2]};
  }
}

void read_bowl(Section& section, ViewSpec& view) {
  const double half_length = view.body.length() / 2;
  view.viewpoint.eye = view.body.centre() + Vector3{-half_length - 3, 0, 5.6};
  view.viewpoint.target = view.body.centre();
  read_point(section, {"eye", "Where it is seen from, in vehicle axes. By default behind and above."},
             view.viewpoint.eye);
  read_point(section, {"target", "What lies in its middle. By default the vehicle."}, view.viewpoint.target);
  section.number({"floor", "Metres of flat ground around the vehicle. What lies beyond stands up."}, view.floor_margin,
                 {0.5, 100});
  section.number({"wall_height", "Metres from the ground to its rim."}, view.wall_height, {1, 100});
}

void read_straightened_camera(Section& section, const RigSpec& rig, ViewSpec& view) {
  std::string name;
  if (section.text({"camera", "The one that it shows.", view.type == ViewType::camera}, name)) {
    view.camera = camera_named(section, "camera", name, rig).value_or(0);
  }
  section.number({"yaw_deg", "Where it looks, to the left of ahead. By default as the camera does."}, view.yaw_deg,
                 {-360, 360});
  section.number({"pitch_deg", "The same, downwards."}, view.pitch_deg, {-90, 90});
  section.flag({"mirror", "Swaps left and right, as drivers expect of a reversing camera."}, view.mirrored);
  section.numbers({"guides", "Metres from the vehicle at which guide lines cross the ground; `[]` for no lines."},
                  view.guides, {0, 8}, {0.05, 100});
  if (std::ranges::adjacent_find(view.guides, std::greater_equal()) != view.guides.end()) {
    section.refuse("guides", "must rise");
  }
}

/// The widest view that a camera's frames fill, as far as its edges are not drawn out too much.
double straight_fov_deg(const CameraSpec& camera) {
  double half_angle = radians(60);
  for (const float edge : {0.F, 1.F}) {
    if (const std::optional<Vector3> ray = camera.lens ? camera.lens->unproject({edge, 0.5F}) : std::nullopt) {
      half_angle = std::min(half_angle, std::atan2(std::abs(ray->x), ray->z));
    }
  }
  return std::max(5.0, 2 * half_angle / radians(1));
}

void check_view_geometry(Section& section, const RigSpec& rig, const ViewSpec& view) {
  if (view.type == ViewType::camera && !rig.cameras[view.camera].spec.lens) {
    section.refuse("camera", "has no lens, so it cannot be straightened");
  }
  if (view.type != ViewType::bowl) {
    return;
  }
  if (const auto lacking = std::ranges::find(rig.infos, false, &CameraInfo::calibrated); lacking != rig.infos.end()) {
    section.refuse("type", fmt::format("needs a lens and a pose for camera {}", in_quotes(lacking->name)));
  }
  if (const auto broken = broken_rule(view.viewpoint)) {
    section.refuse(broken->first, broken->second);
  }
}

ViewSpec read_view(Section& section, const DeviceFactory& devices, const RigSpec& rig, bool revised) {
  ViewSpec view = rig.plain_view;
  read_view_name(section, rig, view);
  section.choice({"type",
                  "The rig's surface, or without one its pictures as tiles; a bowl around the vehicle, seen from "
                  "anywhere; or one camera, straightened."},
                 view.type, {{"surface", ViewType::surface}, {"bowl", ViewType::bowl}, {"camera", ViewType::camera}});
  read_view_format(section, view);
  view.feathered = rig.feathered || find_dotted(rig.resolved, "group.blend") == nullptr;
  section.choice({"blend", "How one camera passes into the next. `group.blend`, if it is given, is the default."},
                 view.feathered, {{"cut", false}, {"feather", true}});
  if (section.path({"vehicle",
                    "A picture of it from above, nose up, that fills `group.surface.vehicle`. A PNG may have "
                    "alpha."},
                   view.vehicle_picture) &&
      !revised) {
    load_or_refuse(section, "vehicle", [&] { static_cast<void>(devices.read_picture(view.vehicle_picture)); });
  }
  section.when(true, "bowl", [&](Section& s) { read_bowl(s, view); });
  section.when(true, "camera", [&](Section& s) { read_straightened_camera(s, rig, view); });
  section.when(true, "bowl, camera", [&](Section& s) {
    std::optional<double> fov_deg;
    s.number({"fov_deg", "From its left edge to its right. By default 90 for a bowl; for a camera its own, up to 120."},
             fov_deg, {5, 160});
    const bool straightened = view.type == ViewType::camera && view.camera < rig.cameras.size();
    view.viewpoint.fov_deg = fov_deg.value_or(straightened ? straight_fov_deg(rig.cameras[view.camera].spec) : 90);
  });
  if (section.sound() && !rig.cameras.empty()) {
    check_view_geometry(section, rig, view);
  }
  return view;
}

}  // namespace

void read_views(Section& file, const DeviceFactory& devices, RigSpec& rig) {
  rig.plain_view = plain_view_of(rig);
  // A rig that is being revised has its overlaps already, and its pictures have been checked.
  const bool revised = rig.overlaps != nullptr;
  const auto read_one = [&](Section& section) { rig.views.push_back(read_view(section, devices, rig, revised)); };
  const Key key{"view", "What a driver is shown. Several are each written `[[view]]`."};
  if (const SettingValue* given = rig.resolved.find("view"); given && given->kind == SettingValue::Kind::array) {
    file.tables(key, most_views, read_one);
  } else {
    file.table(key, read_one);
  }
  if (rig.views.empty()) {
    rig.views.push_back(rig.plain_view);
  }
}

}  // namespace chorus
