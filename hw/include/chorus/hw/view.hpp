#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "chorus/core/frame_set.hpp"
#include "chorus/core/optics.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// One picture for each camera of a rig, in any layout but Bayer. Null where a camera has none.
using Pictures = std::vector<std::shared_ptr<const Image>>;

/// A frame whose correction was deferred is corrected now.
[[nodiscard]] Pictures pictures_of(std::span<const CameraFrame> frames);

/// The pictures as each camera would have developed them alone, without the group.
/// The frames must come from an engine with `keep_inputs`; otherwise it throws `Error`.
[[nodiscard]] Pictures pictures_alone(std::span<const CameraFrame> frames);

struct ViewOptions {
  std::string name = "view";  ///< That of one of the rig's `[view]` tables. `view` is the first.
  int threads = 1;            ///< They share the work of the CPU; 0 means one per core. The result is the same.
  std::optional<Size> size;   ///< In place of the rig's, from 8 to 8192 each way.
};

/// One of a rig's views, for a running group. Make its calls one at a time, from any thread.
///
/// It holds each camera's newest picture. A slower camera's stays up between its frames. A camera that has lost a frame
/// is filled in by its neighbours where they see the same, and is striped elsewhere.
class LiveView {
 public:
  /// In the order of the file. A rig without `[view]` has one, which shows what a `StitchedView` does.
  [[nodiscard]] static std::vector<std::string> names_in(const std::shared_ptr<const RigDescription>& rig);

  /// Works out where each pixel comes from, so make it before the group starts. Throws `InputError`.
  explicit LiveView(const std::shared_ptr<const RigDescription>& rig, const ViewOptions& options = {});
  ~LiveView();
  LiveView(LiveView&& other) noexcept;
  LiveView& operator=(LiveView&& other) noexcept;

  /// As the rig asks for it: RGB, or NV12 in limited range, with BT.601 up to 576 rows and BT.709 above.
  [[nodiscard]] const ImageFormat& format() const;
  [[nodiscard]] bool on_gpu() const;
  /// Once, if the rig asks for the GPU and it cannot be used, from the start or later on: why. The CPU then draws.
  [[nodiscard]] std::optional<std::string> take_warning();

  /// Nothing unless it is a bowl.
  [[nodiscard]] std::optional<Viewpoint> viewpoint() const;
  /// Overrules the rig's viewpoint, until nothing is passed. Throws `InputError` unless it is sound and this is a bowl.
  void set_viewpoint(const std::optional<Viewpoint>& viewpoint);

  /// Takes a set's pictures, and the view's keys from its settings. Call it for every set. Throws `Error` for a set of
  /// another rig.
  void update(const FrameSet& set);

  /// Draws the last set into a buffer that is used again once it has been let go. That is a dmabuf where the GPU can
  /// draw into one. Both throw `Error` for an image that can be neither read by the CPU nor imported by the GPU.
  [[nodiscard]] std::shared_ptr<const Image> render();
  /// The same into your own RGB, NV12 or I420 buffer of the view's size, with any strides and encoding.
  void render(Image& view);

 private:
  struct Body;
  std::unique_ptr<Body> body_;
};

/// Lays the cameras' pictures on the rig's surface, or tiles them if it has none, whatever `[view]` says.
/// Immutable and cheap to copy, so usable from any thread.
class StitchedView {
 public:
  /// Works out where each pixel comes from, which is slow. Make the view before the group starts.
  explicit StitchedView(const std::shared_ptr<const RigDescription>& rig);

  /// Of the images that `render` returns.
  [[nodiscard]] const ImageFormat& format() const;

  /// A camera without a picture is filled in by its neighbours where they see the same, and is striped elsewhere.
  /// Throws `Error` for pictures of another rig.
  [[nodiscard]] Image render(const FrameSet& set) const;
  [[nodiscard]] Image render(const Pictures& pictures) const;

 private:
  friend class Sinks;
  [[nodiscard]] const std::shared_ptr<const RigDescription>& rig() const;

  struct Body;
  std::shared_ptr<const Body> body_;
};

}  // namespace chorus
#pragma GCC visibility pop
