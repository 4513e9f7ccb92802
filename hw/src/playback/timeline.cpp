#include "hw/src/playback/timeline.hpp"

#include <algorithm>

#include "chorus/core/error.hpp"
#include "hw/src/isp/software_source.hpp"
#include "hw/src/playback/cadence.hpp"
#include "hw/src/playback/player.hpp"

namespace chorus {
namespace {

std::int64_t sets_in(const CameraFootage& camera, const Pairing& pairing) {
  const std::optional<Duration>& last = camera.footage.last;
  if (!last) {
    return 0;
  }
  // The last few frames of a faster source may be among those that the camera leaves out.
  Seconds time = pairing.time_in_pass(*last);
  if (needs_decimation(camera.source_period, camera.camera_period)) {
    const auto period = Decimator(camera.source_period, camera.camera_period).pick(time).value();
    time = std::min(time, camera.camera_period * static_cast<double>(period));
  }
  return pairing.set_of(time) + 1;
}

}  // namespace

std::shared_ptr<const Source> Timeline::add(Footage footage, const CameraSpec& camera,
                                            std::shared_ptr<const Workers> workers) {
  SourceInfo info = footage.info;
  Cadence cadence{camera.period};
  if (footage.clock != Footage::Clock::numbers) {
    cadence = measure_cadence(footage.times, footage.stated_period.value_or(camera.period)).value();
    fit_rate(cadence, camera.period, info);
  }
  CameraFootage added{camera.name, std::move(footage), cadence.period, info.period.value_or(camera.period)};
  info.frames = sets_in(added, pair_footage({&added, 1}, added.camera_period).cameras.front());
  if (added.footage.last && info.frames <= 0) {
    throw InputError("it has no frame at start_s");
  }
  cameras_.push_back(std::move(added));
  return std::make_shared<const SoftwareSource>(
      std::move(info),
      [timeline = shared_from_this(), index = cameras_.size() - 1] { return make_player(timeline, index); },
      std::move(workers));
}

void Timeline::note_camera(Seconds period, bool endless) {
  set_period_ = std::min(set_period_, period);
  repeats_ = repeats_ && !endless;
}

std::int64_t Timeline::sets() const {
  const Pairings pairings = pair_footage(cameras_, set_period_);
  std::int64_t sets = 0;
  for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
    sets = std::max(sets, sets_in(cameras_[camera], pairings.cameras[camera]));
  }
  return sets;
}

}  // namespace chorus
