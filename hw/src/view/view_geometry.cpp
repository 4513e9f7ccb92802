#include "hw/src/view/view_geometry.hpp"

#include "hw/src/overlay/guide_lines.hpp"
#include "hw/src/overlay/vehicle_top.hpp"
#include "hw/src/view/view_layout.hpp"

namespace chorus {
namespace {

constexpr Size usual_view_size{1280, 720};
// Four 4:3 tiles then fill the width of a 1080p screen.
constexpr Size largest_tiled_view{1920, 1440};

CameraSight sight_of(const RigDescription& rig, std::size_t camera) {
  const CameraSpec& spec = rig.cameras[camera].spec;
  return {*spec.lens, spec.pose.get(), rig.fields_of_view[camera].mask.get()};
}

std::vector<Size> picture_sizes(const RigDescription& rig) {
  std::vector<Size> sizes(rig.cameras.size());
  std::ranges::transform(rig.cameras, sizes.begin(), [](const RigCamera& camera) { return camera.picture.size; });
  return sizes;
}

auto live_keys_of(const ViewSpec& view) {
  const auto& [eye, target, fov_deg] = view.viewpoint;
  return std::tuple(eye.x, eye.y, eye.z, target.x, target.y, target.z, fov_deg, view.yaw_deg, view.pitch_deg,
                    view.mirrored, view.guides, view.feathered);
}

}  // namespace

ViewGeometry::ViewGeometry(const RigDescription& rig, const ViewSpec& view)
    : spec_(view), size_(view.size.value_or(usual_view_size)), camera_count_(rig.cameras.size()) {
  if (view.type == ViewSpec::Type::camera) {
    sights_.push_back(sight_of(rig, view.camera));
    has_pose_ = rig.cameras[view.camera].spec.pose != nullptr;
    follow_viewpoint();
    return;
  }
  if (view.type == ViewSpec::Type::surface && !rig.surface) {
    size_ = view.size.value_or(tiled_size(picture_sizes(rig), largest_tiled_view));
    mesh_ = tiled_mesh(picture_sizes(rig), size_, view.size.has_value());
    return;
  }
  for (std::size_t camera = 0; camera < camera_count_; ++camera) {
    sights_.push_back(sight_of(rig, camera));
  }
  if (view.has_vehicle && !view.vehicle_picture.empty()) {
    vehicle_picture_.emplace(view.vehicle_picture, view.body);
  }
  if (view.type == ViewSpec::Type::bowl) {
    bowl_.emplace(view, sights_);
    if (view.has_vehicle && !vehicle_picture_) {
      vehicle_model_.emplace(view.body);
    }
    follow_viewpoint();
  } else if (rig.surface) {
    size_ = view.size.value_or(view_size(*rig.surface));
    lay_out_surface(view.size ? fitted_to(*rig.surface, size_) : *rig.surface);
  }
}

ViewGeometry::ViewGeometry(Size picture, Size most)
    : size_(tiled_size(std::array{picture}, most)),
      camera_count_(1),
      mesh_(tiled_mesh(std::array{picture}, size_, false)) {}

void ViewGeometry::lay_out_surface(const Surface& surface) {
  mesh_ = surface_mesh(surface, size_, sights_);
  if (vehicle_picture_) {
    const double across = size_.width / (surface.y.high - surface.y.low);
    const double along = size_.height / (surface.x.high - surface.x.low);
    overlay_ = vehicle_picture_->draw(
        {{{0, -across, across * surface.y.high}, {-along, 0, along * surface.x.high}, {0, 0, 1}}}, size_);
  } else if (spec_.has_vehicle) {
    overlay_ = draw_vehicle_top(surface, size_);
  }
}

void ViewGeometry::configure(const ViewSpec& view) {
  if (live_keys_of(view) != live_keys_of(spec_)) {
    spec_ = view;
    ++revision_;
    follow_viewpoint();
  }
}

VirtualCamera ViewGeometry::camera() const {
  if (bowl_) {
    return {spec_.viewpoint, size_};
  }
  const Vector3 axis = sights_.front().direction();
  // Straight up or down, the yaw would be lost.
  const double pitch = std::clamp(spec_.pitch_deg ? radians(*spec_.pitch_deg) : -std::asin(axis.z / length(axis)),
                                  -radians(89.99), radians(89.99));
  const double yaw = spec_.yaw_deg ? radians(*spec_.yaw_deg) : std::atan2(axis.y, axis.x);
  const Vector3 eye = sights_.front().position();
  const Vector3 ahead{std::cos(pitch) * std::cos(yaw), std::cos(pitch) * std::sin(yaw), -std::sin(pitch)};
  return {{eye, eye + ahead, spec_.viewpoint.fov_deg}, size_, spec_.mirrored};
}

void ViewGeometry::follow_viewpoint() {
  if (spec_.type == ViewSpec::Type::camera) {
    mesh_ = straightened_mesh(camera(), sights_.front(), spec_.camera, camera_count_);
    overlay_ = has_pose_ ? draw_guide_lines(spec_, sights_.front().direction(), camera()) : Overlay();
  } else if (bowl_) {
    mesh_is_stale_ = true;
    if (vehicle_picture_) {
      overlay_ = vehicle_picture_->draw(camera());
    } else if (vehicle_model_) {
      overlay_ = vehicle_model_->draw(camera());
    }
  }
}

const ViewMesh& ViewGeometry::flat_mesh() {
  if (bowl_ && std::exchange(mesh_is_stale_, false)) {
    bowl_->project(camera(), mesh_);
  }
  return mesh_;
}

}  // namespace chorus
