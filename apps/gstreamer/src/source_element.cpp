// chorussrc: a rig's own cameras. It is a bin with an appsrc for each, which gives every stream a thread and a queue.

#include <atomic>
#include <condition_variable>
#include <thread>

#include <fmt/core.h>
#include <gst/app/gstappsrc.h>

#include "apps/gstreamer/src/elements.hpp"
#include "apps/gstreamer/src/group_element.hpp"
#include "chorus/core/error.hpp"
#include "chorus/group/engine.hpp"
#include "chorus/hw/devices.hpp"
#include "core/internal/settings/toml.hpp"
#include "group/internal/changes.hpp"
#include "group/internal/rig_spec.hpp"
#include "hw/internal/gst_pictures.hpp"
#include "hw/internal/picture_loan.hpp"

namespace chorus {
namespace {

// How long a change of state may go unnoticed while no set comes.
constexpr std::chrono::milliseconds source_poll_interval(20);
// A live camera drops its oldest picture beyond the first. Off the clock, the others run so far ahead of a slow reader,
// since downstream may need their later frames before it takes more.
constexpr guint64 live_queue_pictures = 2;
constexpr guint64 most_queued_pictures = 32;

class SourceElement final : public Element {
 public:
  using Element::Element;

 private:
  struct Output {
    std::string name;
    GstAppSrc* source = nullptr;  ///< The bin holds it, and the pad.
    GstPad* pad = nullptr;
    std::size_t camera = 0;
    GstVideoInfo info{};
    PictureLoan loan{1};
    bool has_begun = false;
    bool is_over = false;
  };

  // The pads are there as soon as the rig is named, so that they can be linked before it starts.
  void on_property(std::string_view name) override {
    if (name != "rig" || engine_) {
      return;
    }
    for (const Output& output : std::exchange(outputs_, {})) {
      gst_element_remove_pad(element(), output.pad);
      gst_element_set_state(GST_ELEMENT_CAST(output.source), GST_STATE_NULL);
      gst_bin_remove(GST_BIN_CAST(element()), GST_ELEMENT_CAST(output.source));
    }
    try {
      std::ranges::for_each(names_in(read_toml(properties().rig_path()), "camera"),
                            [&](const std::string& camera) { add_output(camera); });
    } catch (const InputError&) {
      // `start` reads the file again, and by then there is a bus to tell of it.
    }
  }

  void add_output(const std::string& camera) {
    const std::string name = "src_" + camera;
    GstElement* source = Owned<GstPad>(gst_element_get_static_pad(element(), name.c_str()))
                             ? nullptr
                             : gst_element_factory_make("appsrc", nullptr);
    if (source == nullptr) {
      return;
    }
    GstAppSrcCallbacks callbacks{};
    callbacks.need_data = [](GstAppSrc* /*source*/, guint /*bytes*/, gpointer self) {
      static_cast<SourceElement*>(self)->changed_.notify_all();
    };
    gst_app_src_set_callbacks(GST_APP_SRC_CAST(source), &callbacks, this, nullptr);
    gst_bin_add(GST_BIN_CAST(element()), source);
    GstPad* pad =
        gst_ghost_pad_new_from_template(name.c_str(), Owned<GstPad>(gst_element_get_static_pad(source, "src")).get(),
                                        gst_element_get_pad_template(element(), "src_%s"));
    outputs_.push_back({camera, GST_APP_SRC_CAST(source), pad});
    gst_element_add_pad(element(), pad);
  }

  void start() override {
    const Rig rig = load_rig([&](const std::vector<std::string>& changes) {
      return Rig::load(properties().rig_path(), builtin_devices(static_cast<int>(properties().number("threads"))),
                       changes);
    });
    if (outputs_.empty()) {
      throw Error("chorussrc needs the element appsrc, which Debian has in gstreamer1.0-plugins-base");
    }
    post_new_warnings(rig.warnings());
    live_ = properties().number("is-live") != 0 || std::ranges::any_of(rig.cameras(), &CameraInfo::live);
    sets_left_ = sets_to_run(rig);
    engine_ = std::make_unique<Engine>(std::vector{rig}, EngineOptions{.realtime = live_, .native_buffers = true});
    engine_->group().open();
    engine_->group().prepare();
    for (Output& output : outputs_) {
      configure(rig, output);
    }
    running_ = true;
    playing_ = false;
  }

  // An appsrc drops what it is given before it has started.
  void on_paused() override {
    thread_ = std::thread([this] { attempt([&] { run(); }); });
  }

  [[nodiscard]] std::optional<std::int64_t> sets_to_run(const Rig& rig) const {
    if (const double given = properties().number("num-sets"); given > 0) {
      return static_cast<std::int64_t>(given);
    }
    const std::int64_t footage = longest_footage(rig.spec());
    return footage > 1 ? std::optional(footage) : std::nullopt;
  }

  void configure(const Rig& rig, Output& output) const {
    output.camera = rig.find_camera(output.name);
    output.has_begun = output.is_over = false;
    const std::vector<RigCamera>& cameras = rig.spec().cameras;
    output.info = video_info_of(cameras[output.camera].picture);
    gst_util_double_to_fraction(rig.cameras()[output.camera].fps, &output.info.fps_n, &output.info.fps_d);
    // A frame is stamped when it is taken, comes up to a period later, and then has until the last deadline of its set.
    const Seconds latency = shortest_period(rig.spec()) + std::ranges::max(cameras, {}, &RigCamera::deadline).deadline;
    g_object_set(output.source, "format", GST_FORMAT_TIME, "is-live", static_cast<gboolean>(live_), "caps",
                 Owned<GstCaps>(gst_video_info_to_caps(&output.info)).get(), "max-bytes", guint64{0}, "max-buffers",
                 live_ ? live_queue_pictures : guint64{0}, "leaky-type", GST_APP_LEAKY_TYPE_DOWNSTREAM, nullptr);
    gst_app_src_set_latency(output.source, live_ ? to_clock_time(latency) : 0, GST_CLOCK_TIME_NONE);
  }

  void set_playing(bool playing) override {
    playing_ = playing;
    changed_.notify_all();
  }

  void interrupt() override {
    running_ = false;
    changed_.notify_all();
    if (thread_.joinable()) {
      thread_.join();
    }
  }

  void stop() override { engine_.reset(); }

  [[nodiscard]] static bool is_read(const Output& output) {
    return !output.is_over && gst_pad_is_linked(output.pad) != 0;
  }

  /// Off the clock, a set is made when some reader has nothing left, and no other is far behind.
  [[nodiscard]] bool is_set_wanted() const {
    const auto queued = [](const Output& output) { return gst_app_src_get_current_level_buffers(output.source); };
    return std::ranges::any_of(outputs_,
                               [&](const Output& output) { return is_read(output) && queued(output) == 0; }) &&
           std::ranges::none_of(outputs_, [&](const Output& output) {
             return is_read(output) && queued(output) >= most_queued_pictures;
           });
  }

  void run() {
    Group& group = engine_->group();
    AlignmentWatch watch(group.rig().description());
    while (running_ && sets_left_ != 0 && !std::ranges::all_of(outputs_, &Output::is_over)) {
      const bool is_running = group.state() == Group::State::running;
      if (live_ ? !playing_ : !is_set_wanted()) {
        if (live_ && is_running) {
          // A paused camera is stopped, and what it had begun is too old to be shown.
          group.stop();
          while (engine_->next_set(Duration{})) {
          }
        }
        std::unique_lock lock(mutex_);
        changed_.wait_for(lock, source_poll_interval);
        continue;
      }
      apply_properties([&](const std::vector<std::string>& changes) {
        group.apply(with_other_changes(group.current_rig(), changes));
        return group.current_rig();
      });
      if (!is_running) {
        group.start(sets_left_);
      }
      if (std::optional<FrameSet> set = engine_->next_set(live_ ? std::optional(source_poll_interval) : std::nullopt)) {
        sets_left_ = sets_left_ ? std::optional(*sets_left_ - 1) : std::nullopt;
        watch.inspect(*set);
        push(*set);
      } else if (engine_->finished()) {
        break;
      }
    }
    for (const Output& output : outputs_) {
      if (running_) {
        gst_app_src_end_of_stream(output.source);
      }
    }
  }

  void push(const FrameSet& set) {
    // The pipeline's clock need not be the engine's, so the two are compared anew for each set.
    const Seconds start =
        live_ ? Duration(running_time_now().value_or(0)) - (std::chrono::steady_clock::now() - set.start) : Seconds{};
    const RigSpec& rig = engine_->group().rig().spec();
    post_notices(set.notices, rig.names, to_clock_time(start + set.time));
    for (Output& output : outputs_) {
      const CameraFrame& frame = set.cameras[output.camera];
      const GstClockTime duration = to_clock_time(rig.cameras[output.camera].spec.period);
      if (!is_read(output)) {
        continue;
      }
      if (frame.picture) {
        const auto lent = has_default_strides(*frame.picture, output.info) ? output.loan.lend(frame.picture) : nullptr;
        Owned<GstBuffer> buffer =
            lent ? wrap_in_buffer(lent, output.info) : copy_to_buffer(*frame.picture, output.info);
        buffer->pts = to_clock_time(start + frame.timestamp);
        buffer->duration = duration;
        buffer->offset = frame.sequence;
        output.is_over = gst_app_src_push_buffer(output.source, buffer.release()) == GST_FLOW_EOS;
        output.has_begun = true;
      } else if (output.has_begun && frame.loss != Loss::not_due) {
        gst_element_send_event(GST_ELEMENT_CAST(output.source),
                               gst_event_new_gap(to_clock_time(start + set.time), duration));
      }
    }
  }

  std::vector<Output> outputs_;
  std::unique_ptr<Engine> engine_;
  bool live_ = false;
  std::optional<std::int64_t> sets_left_;
  std::atomic<bool> running_ = false;
  std::atomic<bool> playing_ = false;
  std::mutex mutex_;
  std::condition_variable changed_;
  std::thread thread_;
};

}  // namespace

GType source_element_type() {
  using Kind = Property::Kind;
  static const Element::Type type{
      "ChorusSrc",
      GST_TYPE_BIN,
      "Chorus camera group",
      "Source/Video",
      "Runs the cameras of a rig as one, and gives their pictures",
      rig_properties_and({{"bias-ev",
                           "Brightens or darkens the exposure of raw cameras",
                           Kind::number,
                           true,
                           "defaults.ae.bias_ev",
                           {-8, 8},
                           0},
                          {"is-live", "Runs files and simulated cameras on the real clock too", Kind::flag, false},
                          {"num-sets",
                           "Ends after so many sets; 0 for the length of the footage, or for ever",
                           Kind::whole,
                           false,
                           "",
                           {0, INT32_MAX},
                           0},
                          {"threads", "For the pixels; 0 means one per core", Kind::whole, false, "", {0, 256}, 0}}),
      [] { return std::vector{camera_pad_template("src_%s", GST_PAD_SRC, GST_PAD_SOMETIMES)}; },
      Element::make<SourceElement>};
  static const GType registered = Element::register_type(type);
  return registered;
}

}  // namespace chorus
