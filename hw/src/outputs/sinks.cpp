#include "chorus/hw/sinks.hpp"

#include <algorithm>
#include <deque>
#include <map>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/image_checks.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/settings/rig_description.hpp"
#include "hw/internal/output_queue.hpp"
#include "hw/internal/picture_loan.hpp"
#include "hw/internal/view_renderer.hpp"
#include "hw/src/gstreamer/video_sink.hpp"
#include "hw/src/view/check_pictures.hpp"

namespace chorus {
namespace {

// Enough to ride out an encoder's key frame, and little memory and latency.
constexpr std::size_t pictures_per_sink = 6;
// At the end of its stream, an encoder works off all the frames that it has held back.
constexpr int stall_timeouts_to_end = 4;

std::string sink_name(const RigDescription& rig, std::size_t sink) {
  const SinkSpec& spec = rig.sinks[sink];
  const std::string& name = spec.camera ? rig.names[*spec.camera] : rig.views[spec.view].name;
  return fmt::format("{}: sink of {}", rig.resolved.find("sink")->items[sink].place(),
                     name == first_view_name ? "the view" : in_quotes(name));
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
    setup.developed = spec.camera ? !setup.processed : rig.views[spec.view].layout == PixelLayout::nv12;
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
  /// A view that sinks take.
  struct FedView {
    std::unique_ptr<ViewRenderer> renderer;
    ImageFormat format;
    std::size_t first_sink = 0;
  };

  /// A set's pictures and views, by their places. Each is made once, and only if a sink has room for it.
  struct Made {
    std::map<std::size_t, std::shared_ptr<const Image>> pictures;
    std::map<std::size_t, std::shared_ptr<const Image>> views;
  };

  void feed(std::size_t sink, const FrameSet& set, Made& made) {
    const VideoSink& pipeline = *pipelines[sink];
    const SinkSpec& spec = rig->sinks[sink];
    if (const std::optional<std::size_t> camera = spec.camera) {
      const CameraFrame& frame = set.cameras[*camera];
      if (frame.picture && queues[sink].admit()) {
        std::shared_ptr<const Image>& picture = made.pictures[*camera];
        picture = picture ? picture : ShownPicture::of(frame).corrected();
        const std::shared_ptr<const Image> lent = loans[*camera].lend(picture);
        push(sink, lent ? pipeline.wrap(lent, frame.timestamp) : pipeline.copy(*picture, frame.timestamp));
      }
    } else if (shown && queues[sink].admit()) {
      std::shared_ptr<const Image>& picture = made.views[spec.view];
      const FedView& view = views.at(spec.view);
      picture = picture ? picture : view.renderer->render_pooled(shown->pictures(), view.format);
      push(sink, pipeline.wrap(picture, set.time));
    }
  }

  void add_view(std::size_t sink, const std::shared_ptr<const RigDescription>& source) {
    const std::size_t index = rig->sinks[sink].view;
    const bool is_own = source == rig;
    auto renderer =
        std::make_unique<ViewRenderer>(source, is_own ? rig->views[index] : source->plain_view, options.threads);
    const ImageFormat format = yuv_that_saves_a_conversion(index, *renderer).value_or(renderer->format());
    views[index] = {std::move(renderer), format, sink};
  }

  /// Where a view has no `format`, and all cameras and its pipelines agree on one kind of YUV.
  [[nodiscard]] std::optional<ImageFormat> yuv_that_saves_a_conversion(std::size_t index,
                                                                       const ViewRenderer& view) const {
    const ImageFormat yuv{
        .layout = PixelLayout::i420, .size = view.format().size, .encoding = rig->cameras.front().picture.encoding};
    bool saves = !view.spec().layout && !broken_rule(yuv);
    for (const RigCamera& camera : rig->cameras) {
      saves = saves && camera.picture.is_yuv() && camera.picture.encoding == yuv.encoding;
    }
    for (std::size_t sink = 0; sink < pipelines.size(); ++sink) {
      const bool takes_it = !rig->sinks[sink].camera && rig->sinks[sink].view == index;
      saves = saves && (!takes_it || pipelines[sink]->takes_in_place_of_rgb(yuv));
    }
    return saves ? std::optional(yuv) : std::nullopt;
  }

  void follow(const std::shared_ptr<const RigDescription>& settings) {
    if (!view_tables(rig->resolved).empty() && is_revision_of(*rig, settings.get())) {
      rig = settings;
      for (auto& [index, view] : views) {
        view.renderer->configure(rig->views[index]);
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
    for (auto& [index, view] : views) {
      if (const std::optional<std::string> warning = view.renderer->take_warning()) {
        const std::string name = sink_name(*rig, view.first_sink);
        notices.push_back({name, fmt::format("{}: {}", name, *warning)});
      }
    }
    return notices;
  }

  std::shared_ptr<const RigDescription> rig;
  SinkOptions options;
  std::vector<std::shared_ptr<VideoSink>> pipelines;
  std::deque<OutputQueue> queues;
  std::vector<PictureLoan> loans;        ///< By camera.
  std::optional<ShownPictures> shown;    ///< If a sink takes a view.
  std::map<std::size_t, FedView> views;  ///< By their places in the rig.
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
    if (!rig->sinks[sink].camera && !body_->views.contains(rig->sinks[sink].view)) {
      body_->add_view(sink, options.view && view_tables(rig->resolved).empty() ? options.view->rig() : rig);
    }
  }
  if (!body_->views.empty()) {
    body_->shown.emplace(*rig);
  }
}

Sinks::~Sinks() { static_cast<void>(finish()); }

std::vector<OutputNotice> Sinks::add(const FrameSet& set) {
  if (body_->finished) {
    throw StateError("the sinks are finished, and take no more sets");
  }
  check_pictures(*body_->rig, shown_pictures_of(set.cameras));
  if (body_->shown) {
    body_->shown->update(set);
  }
  body_->follow(set.settings);
  Body::Made made;
  for (std::size_t sink = 0; sink < body_->queues.size(); ++sink) {
    try {
      body_->feed(sink, set, made);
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
