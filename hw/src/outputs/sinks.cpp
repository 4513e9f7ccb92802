#include "chorus/hw/sinks.hpp"

#include <algorithm>
#include <deque>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/settings/rig_description.hpp"
#include "hw/internal/output_queue.hpp"
#include "hw/internal/shown_pictures.hpp"
#include "hw/src/gstreamer/video_sink.hpp"
#include "hw/src/outputs/picture_loan.hpp"
#include "hw/src/view/check_pictures.hpp"
#include "hw/src/view/yuv_view.hpp"

namespace chorus {
namespace {

// Enough to ride out an encoder's key frame, and little memory and latency.
constexpr std::size_t pictures_per_sink = 6;
// At the end of its stream, an encoder works off all the frames that it has held back.
constexpr int stall_timeouts_to_end = 4;

std::string sink_name(const RigDescription& rig, std::size_t sink) {
  const std::optional<std::size_t> camera = rig.sinks[sink].camera;
  return fmt::format("{}: sink of {}", rig.resolved.find("sink")->items[sink].place(),
                     camera ? in_quotes(rig.names[*camera]) : "the view");
}

std::vector<std::shared_ptr<VideoSink>> make_pipelines(const RigDescription& rig, const std::filesystem::path& folder) {
  const double set_rate = std::ranges::max(rig.infos, {}, &CameraInfo::fps).fps;
  std::vector<std::shared_ptr<VideoSink>> pipelines;
  std::vector<std::string> mistakes;
  for (std::size_t sink = 0; sink < rig.sinks.size(); ++sink) {
    const SinkSpec& spec = rig.sinks[sink];
    const Seconds period{1 / (spec.camera ? rig.infos[*spec.camera].fps : set_rate)};
    VideoSink::Setup setup{sink_name(rig, sink), spec.pipeline, folder, period};
    if (spec.camera && rig.infos[*spec.camera].format.layout != PixelLayout::bayer) {
      setup.processed = rig.cameras[*spec.camera].picture;
    }
    setup.developed = spec.camera && !setup.processed;
    try {
      pipelines.push_back(std::make_shared<VideoSink>(setup));
    } catch (const InputError& error) {
      mistakes.push_back(fmt::format("{}: pipeline cannot be used: {}", sink_name(rig, sink), error.what()));
    }
  }
  if (!mistakes.empty()) {
    throw InputError(mistakes);
  }
  return pipelines;
}

}  // namespace

struct Sinks::Body {
  void feed(std::size_t sink, const FrameSet& set, std::shared_ptr<const Image>& rendered_view) {
    const VideoSink& pipeline = *pipelines[sink];
    if (const std::optional<std::size_t> camera = rig->sinks[sink].camera) {
      const CameraFrame& frame = set.cameras[*camera];
      if (frame.picture && queues[sink].admit()) {
        const std::shared_ptr<const Image> lent = loans[*camera].lend(frame.picture);
        push(sink, lent ? pipeline.wrap(lent, frame.timestamp) : pipeline.copy(*frame.picture, frame.timestamp));
      }
    } else if (options.view && shown && queues[sink].admit()) {
      if (!rendered_view) {
        const Pictures& pictures = shown->pictures();
        rendered_view =
            std::make_shared<const Image>(yuv_view ? yuv_view->render(pictures) : options.view->render(pictures));
      }
      push(sink, pipeline.wrap(rendered_view, set.time));
    }
  }

  void choose_format_of(const StitchedView& view) {
    yuv_view = YuvView::of(view);
    for (std::size_t sink = 0; yuv_view && sink < pipelines.size(); ++sink) {
      if (!rig->sinks[sink].camera && !pipelines[sink]->takes_in_place_of_rgb(yuv_view->format())) {
        yuv_view.reset();
      }
    }
  }

  void push(std::size_t sink, std::shared_ptr<const VideoSink::Sample> sample) {
    queues[sink].push([pipeline = pipelines[sink], sample = std::move(sample)] { pipeline->send(*sample); },
                      options.stall_timeout);
  }

  std::vector<OutputNotice> take_notices() {
    std::vector<OutputNotice> notices;
    for (OutputQueue& queue : queues) {
      queue.take_notices(notices);
    }
    return notices;
  }

  std::shared_ptr<const RigDescription> rig;
  SinkOptions options;
  std::vector<std::shared_ptr<VideoSink>> pipelines;
  std::deque<OutputQueue> queues;
  std::vector<PictureLoan> loans;      ///< By camera.
  std::optional<ShownPictures> shown;  ///< If a sink takes the view.
  std::optional<YuvView> yuv_view;     ///< If all those would convert it to YUV.
  bool finished = false;
};

void Sinks::check(const std::shared_ptr<const RigDescription>& rig) { make_pipelines(*rig, {}); }

Sinks::Sinks(const std::shared_ptr<const RigDescription>& rig, const SinkOptions& options)
    : body_(std::make_unique<Body>()) {
  body_->rig = rig;
  body_->options = options;
  for (const RigCamera& camera : rig->cameras) {
    body_->loans.emplace_back(camera.source->info().lent_pictures);
  }
  body_->pipelines = make_pipelines(*rig, options.folder);
  for (std::size_t sink = 0; sink < rig->sinks.size(); ++sink) {
    body_->queues.emplace_back(
        OutputQueue::Setup{sink_name(*rig, sink), "pictures", pictures_per_sink, options.when_behind});
  }
  if (std::ranges::any_of(rig->sinks, [](const SinkSpec& sink) { return !sink.camera; })) {
    body_->shown.emplace(*rig);
    body_->choose_format_of(options.view ? *options.view : body_->options.view.emplace(rig));
  }
}

Sinks::~Sinks() { static_cast<void>(finish()); }

std::vector<OutputNotice> Sinks::add(const FrameSet& set) {
  if (body_->finished) {
    throw StateError("the sinks are finished, and take no more sets");
  }
  check_pictures(*body_->rig, pictures_of(set.cameras));
  if (body_->shown) {
    body_->shown->update(set);
  }
  // The view is rendered once, and only if a sink has room for it.
  std::shared_ptr<const Image> rendered_view;
  for (std::size_t sink = 0; sink < body_->queues.size(); ++sink) {
    try {
      body_->feed(sink, set, rendered_view);
    } catch (const Error& error) {
      body_->queues[sink].fail(error.what());
    }
  }
  return body_->take_notices();
}

std::vector<OutputNotice> Sinks::finish() {
  body_->finished = true;
  body_->shown.reset();
  // All streams are told to end before any is waited for, so that blocked ones time out together.
  for (std::size_t sink = 0; sink < body_->queues.size(); ++sink) {
    body_->queues[sink].push([pipeline = body_->pipelines[sink]] { pipeline->end(); },
                             stall_timeouts_to_end * body_->options.stall_timeout);
  }
  std::ranges::for_each(body_->queues, &OutputQueue::finish);
  return body_->take_notices();
}

}  // namespace chorus
