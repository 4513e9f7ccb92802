#include "apps/gstreamer/src/view_output.hpp"

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/internal/colour/yuv.hpp"
#include "core/internal/settings/rig_description.hpp"
#include "hw/internal/gst_pictures.hpp"

namespace chorus {
namespace {

Owned<GstCaps> view_caps(bool rgb_first) {
  const auto side = [](int step) {
    return fmt::format("[{},{}{}]", view_side.low, view_side.high, step > 1 ? fmt::format(",{}", step) : "");
  };
  const std::string yuv = fmt::format("video/x-raw,format={{NV12,I420}},width={0},height={0}", side(2));
  const std::string rgb = fmt::format("video/x-raw,format=RGB,width={0},height={0}", side(1));
  return Owned<GstCaps>(gst_caps_from_string((rgb_first ? rgb + ";" + yuv : yuv + ";" + rgb).c_str()));
}

/// The nearest that a field allows. GStreamer's own call takes no heed of a range's step.
void fixate_side(GstStructure* fields, const char* name, int wanted) {
  const GValue* value = gst_structure_get_value(fields, name);
  const int step = G_VALUE_TYPE(value) == GST_TYPE_INT_RANGE ? gst_value_get_int_range_step(value) : 1;
  gst_structure_fixate_field_nearest_int(fields, name, wanted / step * step);
}

}  // namespace

Owned<GstCaps> ViewOutput::possible_caps() { return view_caps(false); }

ViewOutput::ViewOutput(GstPad* pad, std::shared_ptr<const RigDescription> rig, ViewOptions options)
    : pad_(pad),
      rig_(std::move(rig)),
      options_(std::move(options)),
      view_(rig_, options_),
      own_size_(view_.format().size) {}

Owned<GstCaps> ViewOutput::choose_caps(Seconds period) const {
  const bool wants_rgb = rig_->views[find_view(rig_->views, options_.name)].layout == PixelLayout::rgb;
  const Owned<GstCaps> offered = view_caps(wants_rgb);
  int frames = 0;
  int seconds = 1;
  gst_util_double_to_fraction(1 / period.count(), &frames, &seconds);
  gst_caps_set_simple(offered.get(), "framerate", GST_TYPE_FRACTION, frames, seconds, "pixel-aspect-ratio",
                      GST_TYPE_FRACTION, 1, 1, "interlace-mode", G_TYPE_STRING, "progressive", nullptr);
  const Owned<GstCaps> taken(gst_pad_peer_query_caps(pad_, offered.get()));
  Owned<GstCaps> caps(gst_caps_intersect_full(offered.get(), taken.get(), GST_CAPS_INTERSECT_FIRST));
  if (gst_caps_is_empty(caps.get()) != 0) {
    throw Error(
        fmt::format("downstream takes no view in NV12, I420 or RGB at {:.4g} frames a second; put videoconvert or "
                    "videorate behind chorusview",
                    1 / period.count()));
  }
  caps.reset(gst_caps_make_writable(gst_caps_truncate(caps.release())));
  GstStructure* fields = gst_caps_get_structure(caps.get(), 0);
  fixate_side(fields, "width", own_size_.width);
  fixate_side(fields, "height", own_size_.height);
  gst_structure_fixate_field_string(fields, "format", "NV12");
  if (gst_structure_get_string(fields, "format") != std::string_view("RGB")) {
    Size size;
    gst_structure_get(fields, "width", G_TYPE_INT, &size.width, "height", G_TYPE_INT, &size.height, nullptr);
    for (const auto& [name, usual] :
         {std::pair{"colorimetry", usual_encoding(size).bt601 ? "bt601" : "bt709"}, {"chroma-site", "jpeg"}}) {
      if (gst_structure_has_field(fields, name) == 0) {
        gst_structure_set(fields, name, G_TYPE_STRING, usual, nullptr);
      }
      gst_structure_fixate_field_string(fields, name, usual);
    }
  }
  return Owned<GstCaps>(gst_caps_fixate(caps.release()));
}

bool ViewOutput::negotiate(Seconds period) {
  if (gst_pad_check_reconfigure(pad_) == 0 && period_ == period) {
    return true;
  }
  period_.reset();
  pool_.reset();
  const Owned<GstCaps> caps = choose_caps(period);
  const FrameReader description(caps.get());
  if (description.converts()) {
    throw Error(
        "downstream asks for a colorimetry that is neither BT.601 nor BT.709; put videoconvert behind chorusview");
  }
  format_ = description.format();
  if (format_.size != view_.format().size) {
    options_.size = format_.size;
    view_ = LiveView(rig_, options_);
  }
  gst_pad_push_event(pad_, gst_event_new_caps(caps.get()));
  if (const Owned<GstCaps> agreed(gst_pad_get_current_caps(pad_));
      !agreed || gst_caps_is_equal(agreed.get(), caps.get()) == 0) {
    return false;
  }
  pool_ = std::make_unique<OutputPool>(pad_, format_);
  period_ = period;
  return true;
}

Owned<GstBuffer> ViewOutput::render() {
  if (view_.on_gpu() && pool_->takes_any_buffer() && format_ == view_.format()) {
    // The view's own buffers are dmabufs where the GPU can draw into those.
    return wrap_in_buffer(view_.render(), pool_->info());
  }
  return pool_->fill([&](Image& picture) { view_.render(picture); });
}

}  // namespace chorus
