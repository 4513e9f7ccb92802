#pragma once

#include <vector>

#include "chorus/hw/view.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// The pictures that a running view shows. A slower camera's stays up between its frames, for at most two of its
/// periods. A camera that has lost a frame has none, so that no frozen picture passes for the present.
class ShownPictures {
 public:
  explicit ShownPictures(const RigDescription& rig);

  void update(const FrameSet& set);
  [[nodiscard]] const Pictures& pictures() const { return pictures_; }

 private:
  std::vector<Seconds> periods_;
  std::vector<Seconds> shown_since_;
  Pictures pictures_;
};

/// In memory of their own, so that the group gets its buffers back.
[[nodiscard]] Pictures copies_of(const Pictures& pictures);

}  // namespace chorus
#pragma GCC visibility pop
