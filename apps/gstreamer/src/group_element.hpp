#pragma once

#include <atomic>
#include <thread>

#include "apps/gstreamer/src/element.hpp"
#include "apps/gstreamer/src/pad_group.hpp"
#include "hw/internal/gst_frames.hpp"

namespace chorus {

/// `latency` and `timeout`, and then the element's own.
[[nodiscard]] std::vector<Property> timing_properties_and(const std::vector<Property>& own);

/// A template for pads such as `sink_%s`, which have every format that Chorus reads.
[[nodiscard]] GstPadTemplate* camera_pad_template(const char* name, GstPadDirection direction, GstPadPresence presence);

/// An element with a sink pad for each camera, which drives the control loop. Each stream's own thread measures its
/// frames. A thread of the element takes the sets, and decides them.
class GroupElement : public Element {
 public:
  GroupElement(GstElement* element, const Type& type) : Element(element, type), gatherer_(element) {}

 protected:
  /// One sink pad. Unless it says otherwise, a field belongs to the pad's streaming thread.
  struct Input {
    std::string name;                    ///< Of its camera.
    GstPad* pad = nullptr;               ///< The element holds it.
    std::atomic<std::size_t> camera{0};  ///< Its place in the rig, while the element runs.
    std::unique_ptr<FrameReader> reader;
    std::unique_ptr<Meter> meter;
    GstSegment segment{};
    bool has_frames = false;
    bool had_unreadable = false;
  };

  void start() override;
  void on_paused() override;
  void interrupt() override;
  void stop() override;
  void set_playing(bool playing) override;
  void on_property(std::string_view name) override;
  [[nodiscard]] GstPad* request_pad(GstPadTemplate* kind, const char* name) override;
  void release_pad(GstPad* pad) override;

  // These come from the streams' threads. Events and buffers are handed over. All may throw.

  /// Of a subclass's own type, if it keeps more.
  [[nodiscard]] virtual std::shared_ptr<Input> make_input() const { return std::make_shared<Input>(); }
  virtual void on_input_added(const std::shared_ptr<Input>& /*input*/) {}
  virtual void on_input_removed(Input& /*input*/) {}
  /// What a sink pad takes.
  [[nodiscard]] virtual Owned<GstCaps> caps_for(Input& input) const;
  [[nodiscard]] virtual GstFlowReturn on_buffer(Input& input, Owned<GstBuffer> buffer) = 0;
  /// After the event has had its effect on the sets.
  [[nodiscard]] virtual bool on_event(Input& input, Owned<GstEvent> event) = 0;

  // These come from the element's own thread.

  virtual void before_set(const GatheredSet& /*gathered*/) {}
  virtual void on_set(const GatheredSet& gathered, const FrameSet& set) = 0;
  virtual void on_end(const GatheredSet& /*gathered*/) {}

  [[nodiscard]] SetGatherer& gatherer() { return gatherer_; }
  /// From `start` to `stop`. Once the sets have begun, only for the element's own thread.
  [[nodiscard]] const PadGroup& group() const { return *group_; }
  [[nodiscard]] std::vector<std::shared_ptr<Input>> inputs() const;
  [[nodiscard]] std::vector<Owned<GstPad>> sink_pads() const;
  /// Has a pad keep an input for as long as it lives, for `input_of`.
  static void attach(GstPad* pad, const std::shared_ptr<Input>& input);
  [[nodiscard]] static Input& input_of(GstPad* pad) { return *static_cast<Input*>(gst_pad_get_element_private(pad)); }

  /// Measures a frame, and hands it to the sets. One that lies outside its segment is late.
  [[nodiscard]] SetGatherer::Admission submit(Input& input, const GstBuffer& buffer,
                                              std::shared_ptr<const Image> frame);
  /// For a source pad: the latency of all streams together, and of waiting for them.
  [[nodiscard]] bool answer_latency(GstQuery* query);
  /// Says so once, and goes on: to the sets, the frame is lost.
  [[nodiscard]] GstFlowReturn drop_unreadable(Input& input) const;

 private:
  static GstFlowReturn chain(GstPad* pad, GstObject* parent, GstBuffer* buffer);
  static gboolean take_event(GstPad* pad, GstObject* parent, GstEvent* event);
  static gboolean answer_query(GstPad* pad, GstObject* parent, GstQuery* query);

  /// Throws `InputError` if the rig has no camera for the pad.
  void connect(Input& input);
  void apply_event(Input& input, GstEvent* event);
  void take_caps(Input& input, GstCaps* caps);
  /// Asks upstream, and returns the least and the most latency if any stream is live.
  std::optional<std::pair<GstClockTime, GstClockTime>> update_timing();
  void take_sets();

  SetGatherer gatherer_;
  std::unique_ptr<PadGroup> group_;
  std::thread thread_;
  std::atomic<bool> failed_ = false;  ///< An error has been posted, and no more sets are made.

  mutable std::mutex mutex_;
  std::vector<std::shared_ptr<Input>> inputs_;
  std::optional<Rig> started_rig_;  ///< For the names of its cameras, and their statistics' grid.
};

}  // namespace chorus
