#include "chorus/hw/alignment_watch.hpp"

#include <utility>

#include "core/internal/settings/rig_description.hpp"
#include "hw/src/align/camera_map.hpp"
#include "hw/src/align/picture_probes.hpp"
#include "hw/src/align/turn_search.hpp"
#include "hw/src/align/watch_records.hpp"
#include "hw/src/view/check_pictures.hpp"

namespace chorus {

class AlignmentWatch::Body {
 public:
  explicit Body(std::shared_ptr<const RigDescription> rig)
      : rig_(std::move(rig)),
        views_{{rig_->surface.value_or(Surface{}), turn_search_level}},
        cameras_(rig_->cameras.size()) {
    for (const FieldOfView& camera : rig_->fields_of_view) {
      if (rig_->surface && camera.optics) {
        views_.mounts.emplace_back(camera.optics->pose);
        views_.cameras.push_back({maps_.emplace_back(views_.grid, camera).sound(), {{}}});
      }
    }
    pairs_ = views_.pairs();
    overlaps_.resize(pairs_.size());
  }

  void inspect(FrameSet& set) {
    check_pictures(*rig_, shown_pictures_of(set.cameras));
    // Smooth gains change no detail, so a correction that was deferred is not needed.
    Pictures pictures(set.cameras.size());
    std::ranges::transform(set.cameras, pictures.begin(), &CameraFrame::picture);
    if (const std::vector<std::size_t> compared = look(pictures, set.time); !compared.empty()) {
      try_turns(compared, set.time);
      judge(set);
      learn(compared);
    }
    for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
      set.cameras[camera].moved = cameras_[camera].moved.holds();
      set.cameras[camera].covered = cameras_[camera].covered.holds();
    }
  }

 private:
  using Verdict = OverlapRecord::Verdict;

  /// Once an overlap is due, compares all that this set has, and returns them. Cameras may run at different rates.
  std::vector<std::size_t> look(const Pictures& pictures, Seconds time) {
    const auto is_readable = [&](std::size_t camera) { return pictures[camera] && pictures[camera]->mapped(); };
    std::vector<std::size_t> present;
    for (std::size_t index = 0; index < pairs_.size(); ++index) {
      if (std::ranges::all_of(pairs_[index], is_readable)) {
        present.push_back(index);
      }
    }
    if (std::ranges::none_of(present, [&](std::size_t index) { return overlaps_[index].is_due(time); })) {
      return {};
    }
    for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
      if (is_readable(camera)) {
        const auto luma_at = [&](FramePoint point, float /*share*/) { return luma_near(*pictures[camera], point); };
        views_.cameras[camera].details.front() = maps_[camera].detail_of(luma_at, DetailScale::linear);
        cameras_[camera].look(*pictures[camera], time);
      }
    }
    for (const std::size_t index : present) {
      overlaps_[index].look(views_.correlation(pairs_[index]), time);
    }
    return present;
  }

  /// How much better a camera's overlaps would agree after the best small turn of it. Zero unless they have fallen by
  /// more than they do anyway, and the turn makes up for a good part of that.
  [[nodiscard]] double gain_of_turning(std::size_t camera, std::span<const std::size_t> compared, Seconds time) const {
    constexpr double least_change = 0.003;
    constexpr double least_fall = 0.04;
    constexpr double least_times_the_unrest = 2.5;
    constexpr double least_share_made_up = 0.35;
    constexpr std::size_t samples = 700;
    std::vector<CameraPair> own;
    double fall = 0;
    double least = 0;
    double area = 0;
    for (const std::size_t index : compared) {
      const OverlapRecord& overlap = overlaps_[index];
      if (std::ranges::count(pairs_[index], camera) > 0 && overlap.verdict(time) != Verdict::unknown) {
        // A turn changes all of a camera's overlaps, if not all for the worse.
        if (std::abs(overlap.fall()) < std::max(least_change, overlap.unrest())) {
          return 0;
        }
        own.push_back(pairs_[index]);
        fall += overlap.area() * overlap.fall();
        least += overlap.area() * std::max(least_fall, least_times_the_unrest * overlap.unrest());
        area += overlap.area();
      }
    }
    // On the sphere, something near looks like a turn in any one overlap, but not in two.
    if (own.size() < (views_.grid.is_ground() ? 1 : 2) || fall < least || cameras_[camera].blank) {
      return 0;
    }
    const double gain = TurnTrial(views_, own, camera, samples).best(radians(0.75)).gain();
    return gain >= least_share_made_up * fall / area ? gain * area : 0;
  }

  // Turning its neighbour mends a part of what a knocked camera has spoiled, so the one that gains most counts.
  void try_turns(std::span<const std::size_t> compared, Seconds time) {
    std::vector<double> gains;
    for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
      gains.push_back(gain_of_turning(camera, compared, time));
    }
    for (const std::size_t index : compared) {
      for (const std::size_t camera : pairs_[index]) {
        cameras_[camera].seems_turned = std::ranges::all_of(
            neighbours(camera, std::nullopt, time), [&](std::size_t other) { return gains[other] < gains[camera]; });
      }
    }
  }

  // What a camera in trouble shows must not become the usual.
  void learn(std::span<const std::size_t> compared) {
    const auto in_trouble = [&](std::size_t camera) {
      return cameras_[camera].blank || cameras_[camera].seems_turned || cameras_[camera].moved.holds();
    };
    for (const std::size_t index : compared) {
      if (std::ranges::none_of(pairs_[index], in_trouble)) {
        overlaps_[index].learn();
      }
    }
  }

  [[nodiscard]] std::vector<std::size_t> neighbours(std::size_t camera, std::optional<Verdict> verdict,
                                                    Seconds time) const {
    std::vector<std::size_t> found;
    for (std::size_t index = 0; index < overlaps_.size(); ++index) {
      const CameraPair pair = pairs_[index];
      if (std::ranges::count(pair, camera) > 0 && (!verdict || overlaps_[index].verdict(time) == verdict)) {
        found.push_back(pair[0] == camera ? pair[1] : pair[0]);
      }
    }
    return found;
  }

  // For a knock too large to undo. One broken overlap of several is something that stands in it. If no neighbour lines
  // up with another either, the scene has changed.
  [[nodiscard]] bool has_lost_its_overlaps(std::size_t camera, Seconds time) const {
    const std::vector<std::size_t> broken = neighbours(camera, Verdict::broken, time);
    const auto lines_up = [&](std::size_t one) { return !neighbours(one, Verdict::lines_up, time).empty(); };
    return !cameras_[camera].blank && !lines_up(camera) && std::ranges::any_of(broken, lines_up) &&
           broken.size() >= std::min<std::size_t>(2, neighbours(camera, std::nullopt, time).size());
  }

  // In darkness or fog the neighbours go blank too.
  [[nodiscard]] bool seems_covered(std::size_t camera, Seconds time) const {
    return cameras_[camera].blank && std::ranges::any_of(neighbours(camera, std::nullopt, time),
                                                         [&](std::size_t other) { return !cameras_[other].blank; });
  }

  void judge(FrameSet& set) {
    const Seconds elapsed = set.time - std::exchange(judged_at_, set.time);
    for (std::size_t index = 0; index < cameras_.size(); ++index) {
      CameraRecord& camera = cameras_[index];
      // A camera that has moved stays so until it is seen to line up.
      const bool out_of_line = camera.moved.holds() ? neighbours(index, Verdict::lines_up, set.time).empty()
                                                    : has_lost_its_overlaps(index, set.time);
      const bool moved = out_of_line || camera.seems_turned;
      if (camera.moved.update(moved, elapsed)) {
        set.notices.push_back({index, moved ? "has moved: its overlaps no longer line up; `chorus align` mends its pose"
                                            : "lines up with its neighbours again"});
      }
      if (camera.covered.update(seems_covered(index, set.time), elapsed)) {
        set.notices.push_back(
            {index, camera.covered.holds() ? "is covered: its picture has lost its detail" : "shows the scene again"});
      }
    }
  }

  std::shared_ptr<const RigDescription> rig_;
  SurfaceViews views_;
  std::vector<CameraMap> maps_;  ///< Empty without a surface.
  std::vector<CameraPair> pairs_;
  std::vector<OverlapRecord> overlaps_;  ///< One for each pair.
  std::vector<CameraRecord> cameras_;
  Seconds judged_at_{};
};

AlignmentWatch::AlignmentWatch(const std::shared_ptr<const RigDescription>& rig) : body_(std::make_unique<Body>(rig)) {}
AlignmentWatch::~AlignmentWatch() = default;

void AlignmentWatch::inspect(FrameSet& set) { body_->inspect(set); }

}  // namespace chorus
