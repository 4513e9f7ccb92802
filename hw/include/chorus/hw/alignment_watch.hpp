#pragma once

#include <memory>

#include "chorus/core/frame_set.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Notices a camera whose overlaps stop lining up, and tells one that has moved from one that is covered.
/// It looks at four sets a second, and does nothing for a rig without a surface. For one thread at a time.
class AlignmentWatch {
 public:
  explicit AlignmentWatch(const std::shared_ptr<const RigDescription>& rig);
  ~AlignmentWatch();
  AlignmentWatch(const AlignmentWatch&) = delete;
  AlignmentWatch& operator=(const AlignmentWatch&) = delete;

  /// Give it every set of the rig. It sets each camera's `moved` and `covered`, and adds a notice when one changes.
  /// Throws `Error` for a set of another rig.
  void inspect(FrameSet& set);

 private:
  class Body;
  std::unique_ptr<Body> body_;
};

}  // namespace chorus
#pragma GCC visibility pop
