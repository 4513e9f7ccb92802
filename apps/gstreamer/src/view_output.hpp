#pragma once

#include "apps/gstreamer/src/output_pool.hpp"
#include "chorus/hw/view.hpp"

namespace chorus {

/// A view of a rig, in the size and format that downstream of a pad takes. Make its calls one at a time.
class ViewOutput {
 public:
  /// What a source pad may offer.
  [[nodiscard]] static Owned<GstCaps> possible_caps();

  /// Throws `InputError`.
  ViewOutput(GstPad* pad, std::shared_ptr<const RigDescription> rig, ViewOptions options);

  [[nodiscard]] LiveView& view() { return view_; }

  /// Agrees on caps, unless those in force will do. The nearest to the rig's size and format are chosen. Returns false
  /// if the pad is flushing. Throws `Error` if downstream takes none.
  [[nodiscard]] bool negotiate(Seconds period);
  /// Null if downstream is flushing. Throws `Error`.
  [[nodiscard]] Owned<GstBuffer> render();

 private:
  [[nodiscard]] Owned<GstCaps> choose_caps(Seconds period) const;

  GstPad* pad_;
  std::shared_ptr<const RigDescription> rig_;
  ViewOptions options_;
  LiveView view_;
  Size own_size_;  ///< As the rig asks for it.
  std::optional<Seconds> period_;
  ImageFormat format_;
  std::unique_ptr<OutputPool> pool_;
};

}  // namespace chorus
