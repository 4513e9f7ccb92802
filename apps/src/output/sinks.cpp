#include "apps/src/output/sinks.hpp"

#include <fmt/format.h>

#include "apps/src/output/console.hpp"
#include "core/internal/base/text.hpp"
#include "group/internal/rig_spec.hpp"

namespace chorus {

Sinks::Sinks(Rig rig, const std::filesystem::path& folder) : rig_(std::move(rig)) {
  const RigSpec& spec = rig_.spec();
  const double fastest = std::ranges::max(rig_.cameras(), {}, &CameraInfo::fps).fps;
  std::vector<std::string> mistakes;
  for (std::size_t index = 0; index < spec.sinks.size(); ++index) {
    const auto& [camera, pipeline] = spec.sinks[index];
    const std::string label = fmt::format("{}: sink of {}", spec.resolved.find("sink")->items[index].place(),
                                          camera ? in_quotes(spec.names[*camera]) : "the view");
    try {
      outlets_.push_back(
          {std::make_unique<VideoSink>(pipeline, folder, Seconds{1 / (camera ? spec.infos[*camera].fps : fastest)}),
           label});
    } catch (const InputError& error) {
      mistakes.push_back(fmt::format("{}: pipeline cannot be used: {}", label, error.what()));
    }
  }
  if (!mistakes.empty()) {
    throw InputError(mistakes);
  }
}

void Sinks::add(const FrameSet& set, const StitchedView* view, bool patient) {
  std::optional<Image> stitched;
  for (std::size_t index = 0; index < outlets_.size(); ++index) {
    Outlet& outlet = outlets_[index];
    bool taken = true;
    if (const auto camera = rig_.spec().sinks[index].camera) {
      const CameraFrame& frame = set.cameras[*camera];
      taken = !frame.picture || outlet.sink->push(*frame.picture, frame.timestamp, patient);
    } else {
      taken = outlet.sink->push(stitched ? *stitched : stitched.emplace(view->render(pictures_of(set.cameras))),
                                set.time, patient);
    }
    if (!taken && outlet.dropped++ == 0) {
      const std::string failure = outlet.sink->failure();
      log(Module::sink, failure.empty() ? Level::warning : Level::error,
          outlet.label + (failure.empty() ? " falls behind, and loses pictures" : " has failed: " + failure));
    }
  }
}

void Sinks::finish() {
  std::vector<std::string> failures;
  for (Outlet& outlet : outlets_) {
    outlet.sink->finish();
    if (const std::string failure = outlet.sink->failure(); !failure.empty()) {
      failures.push_back(fmt::format("{} has failed: {}", outlet.label, failure));
    } else if (outlet.dropped > 0) {
      log(Module::sink, Level::warning, fmt::format("{} lost {} pictures", outlet.label, outlet.dropped));
    }
  }
  if (!failures.empty()) {
    throw Error(fmt::format("{}", fmt::join(failures, "\n")));
  }
}

}  // namespace chorus
