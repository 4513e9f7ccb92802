#pragma once

#include <memory>
#include <optional>

#include "chorus/hw/view.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// How far cameras differ where they overlap, in CIEDE2000 over all patches. About 1 is the least that can be seen.
struct Seam {
  double median = 0;
  double p90 = 0;
};

/// Measures the seam in finished pictures. It scales the overlaps to mid grey, so that darker pictures score no better.
/// Immutable and cheap to copy, so usable from any thread.
class SeamMeter {
 public:
  explicit SeamMeter(const std::shared_ptr<const RigDescription>& rig);

  /// Nothing if no two of the pictures overlap. Throws `Error` for pictures of another rig.
  [[nodiscard]] std::optional<Seam> measure(const FrameSet& set) const;
  [[nodiscard]] std::optional<Seam> measure(const Pictures& pictures) const;

 private:
  struct Body;
  std::shared_ptr<const Body> body_;
};

}  // namespace chorus
#pragma GCC visibility pop
