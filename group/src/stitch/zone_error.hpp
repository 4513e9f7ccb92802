#pragma once

#include "chorus/core/statistics.hpp"
#include "core/internal/base/grid.hpp"
#include "group/src/stitch/log_gain.hpp"
#include "group/src/stitch/zone_windows.hpp"

namespace chorus {

/// How far two cameras that agree may seem to differ at each patch of their overlap, since their windows take in
/// different parts of the scene. What lies within a zone cannot be seen, but it varies about as neighbouring zones do.
class ZoneError {
 public:
  ZoneError(std::span<const PatchWindows> windows, std::array<Size, 2> grids);

  /// For each patch and component: its weight from 0 to 1, which falls with the variance of that error.
  [[nodiscard]] std::span<const Quad> precisions(const std::array<const Statistics*, 2>& statistics);

 private:
  struct UsedZone {
    std::size_t side;
    int x;
    int y;
  };
  struct Site {
    std::uint32_t end;  ///< Of its stretch of `taps_`.
    float share;        ///< Of its evidence, where patches share their windows.
  };

  std::vector<UsedZone> zones_;
  std::vector<Tap> taps_;  ///< Into `zones_`, with the mismatch in their weights.
  std::vector<Site> sites_;
  std::vector<Quad> unevenness_;  ///< For each of `zones_`.
  std::vector<Quad> precisions_;
};

}  // namespace chorus
