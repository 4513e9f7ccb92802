#include "hw/src/gstreamer/live_source.hpp"
#ifdef CHORUS_WITH_GSTREAMER

#include "chorus/core/error.hpp"
#include "hw/src/gstreamer/live_pipeline.hpp"
#include "hw/src/gstreamer/live_sensor.hpp"
#include "hw/src/isp/software_source.hpp"

namespace chorus {
namespace {

bool has_element(const Launch& launch, const std::function<bool(GstElement*)>& is_wanted) {
  bool found = false;
  launch.for_each_element([&](GstElement* element) { found = found || is_wanted(element); });
  return found;
}

bool knows_its_length(GstElement* element, GstFormat format) {
  gint64 length = 0;
  return gst_element_query_duration(element, format, &length) != 0 && length > 0;
}

bool is_network_source(GstElement* element) {
  // rtmp2src calls itself only a source.
  return (is_of_class(element, "Source") && is_of_class(element, "Network")) || is_made_by(element, "rtmp2src");
}

bool is_endless_network_source(GstElement* element) {
  return is_network_source(element) && !knows_its_length(element, GST_FORMAT_BYTES);
}

void probe_rate(Decoder& decoder, RateProbe& probe) try {
  constexpr std::chrono::seconds longest_probe(4);
  constexpr GstClockTime longest_pull = 100 * GST_MSECOND;
  const Time end = std::chrono::steady_clock::now() + longest_probe;
  while (!probe.has_enough() && std::chrono::steady_clock::now() < end) {
    if (const std::optional<DecodedFrame> frame = decoder.next(longest_pull)) {
      probe.add(arrival_of(decoder, *frame));
    } else if (decoder.ended()) {
      return;
    }
  }
} catch (const InputError&) {
  // It has given a frame, so the rig is sound. The run starts it again, and reports a failure that lasts.
  return;
}

}  // namespace

bool is_endless_network_stream(const Launch& launch) {
  return has_element(launch, is_endless_network_source) && !knows_its_length(launch.get(), GST_FORMAT_TIME);
}

std::shared_ptr<const Source> open_live_source(const VideoInput& input, Decoder& first_run, const DecodedFrame& first,
                                               const CameraSpec& camera, std::shared_ptr<const Workers> workers) {
  RateProbe probe({.camera_period = camera.period,
                   .stated = input.stated_period,
                   .is_device = !has_element(first_run.launch(), is_network_source)});
  probe.add(arrival_of(first_run, first));
  probe_rate(first_run, probe);
  SourceInfo info = input.info;
  const StreamRate rate = probe.settle(info);
  return std::make_shared<const SoftwareSource>(
      std::move(info),
      [input, rate] { return std::make_unique<LiveSensor>(std::make_unique<LivePipeline>(input), rate); },
      std::move(workers));
}

}  // namespace chorus

#endif
