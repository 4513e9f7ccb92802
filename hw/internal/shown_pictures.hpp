#pragma once

#include <vector>

#include "chorus/hw/view.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// A camera's pixels, and the correction that they still need.
struct ShownPicture {
  std::shared_ptr<const Image> image;  ///< Null if the camera has none.
  Rgb gains = Rgb::all(1);
  std::shared_ptr<const GainMesh> mesh;  ///< May be null.

  [[nodiscard]] static ShownPicture of(const CameraFrame& frame);

  [[nodiscard]] bool is_corrected() const { return gains == Rgb::all(1) && !mesh; }
  [[nodiscard]] Rgb gain_at(FramePoint point) const { return mesh ? gains * mesh->at(point.u, point.v) : gains; }
  /// The whole picture. It is made now, unless the image needs no correction.
  [[nodiscard]] std::shared_ptr<const Image> corrected() const;
};

[[nodiscard]] std::vector<ShownPicture> shown_pictures_of(std::span<const CameraFrame> frames);
[[nodiscard]] std::vector<ShownPicture> shown_pictures_of(const Pictures& pictures);

/// Empty where a camera has no picture.
[[nodiscard]] std::vector<Size> sizes_of(std::span<const ShownPicture> pictures);

/// The pictures that a running view shows. A slower camera's stays up between its frames, for at most two of its
/// periods. A camera that has lost a frame has none, so that no frozen picture passes for the present.
class ShownPictures {
 public:
  explicit ShownPictures(const RigDescription& rig);

  void update(const FrameSet& set);
  [[nodiscard]] const std::vector<ShownPicture>& pictures() const { return pictures_; }

 private:
  std::vector<Seconds> periods_;
  std::vector<Seconds> shown_since_;
  std::vector<ShownPicture> pictures_;
};

/// In memory of their own, so that the group gets its buffers back.
[[nodiscard]] Pictures copies_of(const Pictures& pictures);
[[nodiscard]] std::vector<ShownPicture> copies_of(std::vector<ShownPicture> pictures);

}  // namespace chorus
#pragma GCC visibility pop
