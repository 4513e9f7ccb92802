#pragma once

#include "apps/gstreamer/src/set_gatherer.hpp"
#include "chorus/group/stepper.hpp"
#include "chorus/hw/alignment_watch.hpp"

namespace chorus {

/// A rig whose cameras are pads, and its control loop. Make its calls one at a time.
class PadGroup {
 public:
  /// Reads the rig without its sources. Throws `InputError`.
  PadGroup(std::filesystem::path path, std::vector<std::string> changes);

  /// Its cameras have the sizes and rates of the last set.
  [[nodiscard]] const Rig& rig() const { return rig_; }
  /// Rises whenever a camera's size or rate has changed, and the rig has been read anew for that.
  [[nodiscard]] int loads() const { return loads_; }

  /// Takes these in place of the earlier changes. Throws `InputError`, and then nothing has changed.
  void change(std::vector<std::string> changes);

  /// Decides a set. All its corrections are deferred, and cameras without a frame have those for their next one.
  /// Throws `InputError` if the frames do not fit the rig.
  [[nodiscard]] FrameSet decide(const GatheredSet& gathered);

  /// What a pad delivers.
  struct Stream {
    Size size;  ///< Empty while it is not known.
    std::optional<Seconds> period;
  };

 private:
  [[nodiscard]] Rig load() const;
  void fit_to(const GatheredSet& gathered);

  std::filesystem::path path_;
  std::vector<std::string> changes_;
  std::vector<Stream> streams_;
  Rig rig_;
  int loads_ = 0;
  std::optional<Stepper> stepper_;
  std::optional<AlignmentWatch> watch_;
  std::int64_t sets_ = 0;
  // The loop's time goes on where running time begins anew.
  int timeline_ = 0;
  Duration time_offset_{};
  Duration next_time_{};
};

}  // namespace chorus
