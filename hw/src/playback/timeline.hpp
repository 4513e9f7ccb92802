#pragma once

#include <memory>
#include <string>
#include <vector>

#include "hw/src/devices/per_run.hpp"
#include "hw/src/isp/workers.hpp"
#include "hw/src/playback/pairing.hpp"
#include "hw/src/playback/passes.hpp"

namespace chorus {

/// All the footage of one rig, which is paired and repeated as one. It grows while the rig is loaded, and is then
/// immutable.
class Timeline : public std::enable_shared_from_this<Timeline> {
 public:
  /// Returns the source that plays the footage for that camera. Throws `InputError` if it has no frame at `start`.
  [[nodiscard]] std::shared_ptr<const Source> add(Footage footage, const CameraSpec& camera,
                                                  std::shared_ptr<const Workers> workers);
  /// Call it for every camera of the rig. One that is `endless` shows time passing, so footage cannot repeat beside it.
  void note_camera(Seconds period, bool endless);

  /// The sets of one pass; 0 if no footage has a known end.
  [[nodiscard]] std::int64_t sets() const;
  /// Each follows the name of any camera of the rig.
  [[nodiscard]] std::vector<std::string> warnings() const { return pair_footage(cameras_, set_period_).warnings; }

  [[nodiscard]] const CameraFootage& camera(std::size_t index) const { return cameras_[index]; }
  [[nodiscard]] Pairing pairing(std::size_t index, Seconds set_period) const {
    return pair_footage(cameras_, set_period).cameras[index];
  }
  [[nodiscard]] bool repeats() const { return repeats_; }
  [[nodiscard]] std::shared_ptr<Passes> passes_of(const StreamStart& start) const {
    return passes_.of(start, start.epoch);
  }

 private:
  std::vector<CameraFootage> cameras_;
  Seconds set_period_ = Seconds::max();
  bool repeats_ = true;
  PerRun<Passes> passes_;
};

}  // namespace chorus
