#pragma once

#include "hw/src/align/surface_views.hpp"

namespace chorus {

/// The level of the grid on which a turn of a degree or two shows, and a calibration's own errors do not.
inline constexpr int turn_search_level = 2;

/// How one camera's detail would agree with its neighbours' if it alone were turned. The views must outlive it.
class TurnTrial {
 public:
  /// `pairs` may include those of other cameras.
  TurnTrial(const SurfaceViews& views, std::span<const CameraPair> pairs, std::size_t camera, std::size_t most_samples);

  struct Outcome {
    Vector3 turn;
    double before = 0;  ///< The correlation without the turn.
    double after = 0;

    [[nodiscard]] double gain() const { return after - before; }
  };

  /// Tries every turn of up to about 3°, in steps of so many radians. So it is not trapped by a pattern that repeats,
  /// such as paving or a mat.
  [[nodiscard]] Outcome best(double step) const;

 private:
  /// A point of an overlap, with the detail that the neighbour shows there.
  struct Sample {
    Vector3 ray;
    std::size_t set;
    float detail;
  };

  [[nodiscard]] double agreement(Vector3 turn) const;

  const SurfaceViews& views_;
  std::size_t camera_;
  std::vector<Sample> samples_;
};

/// Turns one camera after another, for as long as that makes the overlaps agree clearly better.
[[nodiscard]] std::vector<Mount> search_turns(const RigPictures& pictures, std::vector<Mount> mounts);

}  // namespace chorus
