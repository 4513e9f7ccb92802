#include "apps/gstreamer/src/pad_group.hpp"

#include "apps/gstreamer/src/properties.hpp"
#include "chorus/hw/pictures.hpp"
#include "core/internal/geometry/optics_settings.hpp"
#include "core/internal/sensor/external.hpp"
#include "group/internal/revise.hpp"

namespace chorus {
namespace {

/// Passes over all that a rig says of devices, and describes each camera as its pad does.
class PadDevices final : public DeviceFactory {
 public:
  explicit PadDevices(std::vector<PadGroup::Stream> streams) : streams_(std::move(streams)) {}

  [[nodiscard]] SourceReader read_rig(Section& rig, std::span<const std::string> camera_names) const override {
    const auto pass_over = [](Section& section) { section.skip_rest(); };
    rig.table({"scene", ""}, pass_over);
    rig.tables({"event", ""}, SIZE_MAX, pass_over);
    return [this, names = std::vector(camera_names.begin(), camera_names.end())](Section& source,
                                                                                 const CameraSpec& camera) {
      source.skip_rest();
      const auto index = static_cast<std::size_t>(std::ranges::find(names, camera.name) - names.begin());
      const PadGroup::Stream stream = index < streams_.size() ? streams_[index] : PadGroup::Stream{};
      return external_source({.format = {PixelLayout::rgb, stream.size.area() > 0 ? stream.size : likely_size(camera)},
                              .period = stream.period});
    };
  }

  [[nodiscard]] IspDevice read_isp(Section& isp) const override {
    isp.skip_rest();
    return {};
  }

  [[nodiscard]] Image read_picture(const std::filesystem::path& path) const override {
    return chorus::read_picture(path);
  }

 private:
  /// Of a camera whose stream has not begun.
  [[nodiscard]] Size likely_size(const CameraSpec& camera) const {
    // Before any has, it must hold whatever rectangles the rig names.
    constexpr Size large{8192, 8192};
    const auto known =
        std::ranges::find_if(streams_, [](const PadGroup::Stream& stream) { return stream.size.area() > 0; });
    return camera.lens ? likely_frame_size(*camera.lens) : known != streams_.end() ? known->size : large;
  }

  std::vector<PadGroup::Stream> streams_;
};

/// So that a rig need give no sources.
std::vector<std::string> with_default_source(std::vector<std::string> changes) {
  changes.emplace_back("defaults.source.type=gstreamer");
  return changes;
}

CameraInput input_of(const GatheredSet::Entry& entry, Duration time_offset) {
  if (!entry.frame) {
    return {entry.loss == Loss::not_due ? CameraInput::State::not_due : CameraInput::State::absent};
  }
  return {.statistics = entry.frame->statistics.get(),
          .timestamp = Time(Duration(entry.frame->time) + time_offset),
          .awaits_rendering = true};
}

}  // namespace

PadGroup::PadGroup(std::filesystem::path path, std::vector<std::string> changes)
    : path_(std::move(path)), changes_(with_default_source(std::move(changes))), rig_(load()) {}

Rig PadGroup::load() const { return Rig::load(path_, std::make_shared<const PadDevices>(streams_), changes_); }

void PadGroup::change(std::vector<std::string> changes) {
  changes = with_default_source(std::move(changes));
  rig_ = with_other_changes(rig_, changes);
  changes_ = std::move(changes);
  if (stepper_) {
    stepper_->apply(rig_);
  }
}

void PadGroup::fit_to(const GatheredSet& gathered) {
  bool fits = true;
  streams_.clear();
  for (const GatheredSet::Entry& entry : gathered.cameras) {
    const RigCamera& camera = rig_.spec().cameras[streams_.size()];
    fits = fits && (!entry.period || (entry.size == camera.picture.size && entry.period == camera.spec.period));
    streams_.push_back({entry.size, entry.period});
  }
  if (!fits) {
    // The file is not read again, since it may have changed.
    RigOrigin origin = rig_.spec().origin;
    origin.devices = std::make_shared<const PadDevices>(streams_);
    rig_ = make_rig(std::move(origin));
  }
  if (!fits || !stepper_) {
    ++loads_;
    stepper_.emplace(rig_, rig_.spec().stitch.mesh.value_or(finest_mesh));
    watch_.emplace(rig_.description());
  }
}

FrameSet PadGroup::decide(const GatheredSet& gathered) {
  fit_to(gathered);
  if (std::exchange(timeline_, gathered.timeline) != gathered.timeline) {
    time_offset_ = next_time_ - Duration(gathered.time);
  }
  const Duration time = Duration(gathered.time) + time_offset_;
  next_time_ = time + to_duration(gathered.period);

  std::vector<CameraInput> inputs;
  for (const GatheredSet::Entry& entry : gathered.cameras) {
    inputs.push_back(input_of(entry, time_offset_));
  }
  FrameSet set{.number = sets_++, .time = time, .notices = gathered.notices, .settings = rig_.description()};
  for (const CameraControls& controls : stepper_.value().advance(inputs)) {
    const std::size_t camera = set.cameras.size();
    const GatheredSet::Entry& entry = gathered.cameras[camera];
    CameraFrame& frame = set.cameras.emplace_back();
    frame.loss = entry.frame ? std::nullopt : std::optional(entry.loss);
    frame.picture = entry.frame ? entry.frame->image : nullptr;
    frame.parameters = controls.this_frame ? controls.this_frame->parameters : controls.parameters;
    frame.correction_deferred = true;
    for (const std::string& text : controls.notices) {
      set.notices.push_back({camera, text});
    }
  }
  watch_.value().inspect(set);
  return set;
}

}  // namespace chorus
