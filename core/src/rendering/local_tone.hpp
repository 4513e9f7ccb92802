#pragma once

#include <memory>
#include <span>
#include <vector>

#include "chorus/core/isp.hpp"

namespace chorus {

/// Local tone mapping as a smooth gain mesh, which costs the ISP nothing and suits a lens-shading block too.
class LocalTone {
 public:
  static constexpr Size nodes{33, 25};

  /// `luminance_per_signal` converts a zone's value to cd/m². `shading` may be null.
  void observe(const Statistics& statistics, double luminance_per_signal, const GainMesh* shading, Seconds elapsed);
  /// The gains for a picture of that brightness. `weights` scale the strength at each node, unless they are empty.
  /// Null before the first frame.
  [[nodiscard]] std::shared_ptr<const GainMesh> mesh(TotalExposure brightness, float strength,
                                                     std::span<const float> weights) const;

 private:
  std::vector<float> level_ev_;  ///< The log of the luminance around each node.
};

}  // namespace chorus
