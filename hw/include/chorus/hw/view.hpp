#pragma once

#include <memory>
#include <span>
#include <vector>

#include "chorus/core/frame_set.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// One picture for each camera of a rig, in any layout but Bayer. Null where a camera has none.
using Pictures = std::vector<std::shared_ptr<const Image>>;

[[nodiscard]] Pictures pictures_of(std::span<const CameraFrame> frames);

/// The pictures as each camera would have developed them alone, without the group.
/// The frames must come from an engine with `keep_inputs`; otherwise it throws `Error`.
[[nodiscard]] Pictures pictures_alone(std::span<const CameraFrame> frames);

/// Lays the cameras' pictures on the rig's surface, or tiles them if it has none.
/// Immutable and cheap to copy, so usable from any thread.
class StitchedView {
 public:
  /// Works out where each pixel comes from, which is slow. Make the view before the group starts.
  explicit StitchedView(const std::shared_ptr<const RigDescription>& rig);

  /// Of the images that `render` returns.
  [[nodiscard]] const ImageFormat& format() const;

  /// A camera without a picture is filled in by its neighbours where they see the same, and is black elsewhere.
  /// Throws `Error` for pictures of another rig.
  [[nodiscard]] Image render(const FrameSet& set) const;
  [[nodiscard]] Image render(const Pictures& pictures) const;

 private:
  friend class YuvView;

  struct Body;
  std::shared_ptr<const Body> body_;
};

}  // namespace chorus
#pragma GCC visibility pop
