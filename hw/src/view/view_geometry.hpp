#pragma once

#include <optional>

#include "core/internal/settings/rig_description.hpp"
#include "hw/src/overlay/ground_picture.hpp"
#include "hw/src/overlay/vehicle_model.hpp"
#include "hw/src/view/bowl.hpp"

namespace chorus {

/// All of a view that does not change from set to set: where its pixels come from, and what is drawn over them.
class ViewGeometry {
 public:
  /// Throws `InputError` if the vehicle's picture cannot be read.
  ViewGeometry(const RigDescription& rig, const ViewSpec& view);
  /// One picture, shrunk to fit within `most`.
  ViewGeometry(Size picture, Size most);

  /// Takes the keys that can change while a group runs.
  void configure(const ViewSpec& view);

  [[nodiscard]] const ViewSpec& spec() const { return spec_; }
  [[nodiscard]] Size size() const { return size_; }
  /// Rises whenever the view changes.
  [[nodiscard]] int revision() const { return revision_; }

  /// Null unless it is a bowl.
  [[nodiscard]] const Bowl* bowl() const { return bowl_ ? &*bowl_ : nullptr; }
  /// Of a bowl or a straightened camera.
  [[nodiscard]] VirtualCamera camera() const;
  /// With a node on each corner of the view's cells. A bowl's is worked out when it is asked for.
  [[nodiscard]] const ViewMesh& flat_mesh();
  [[nodiscard]] const Overlay& overlay() const { return overlay_; }

 private:
  void lay_out_surface(const Surface& surface);
  void follow_viewpoint();

  ViewSpec spec_;
  Size size_;
  int revision_ = 0;
  std::size_t camera_count_;
  bool has_pose_ = false;            ///< Of a straightened camera.
  std::vector<CameraSight> sights_;  ///< Of all cameras, or of the one that is straightened. None for tiles.
  std::optional<GroundPicture> vehicle_picture_;
  std::optional<VehicleModel> vehicle_model_;
  std::optional<Bowl> bowl_;
  ViewMesh mesh_;
  bool mesh_is_stale_ = false;
  Overlay overlay_;
};

}  // namespace chorus
