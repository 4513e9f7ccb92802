#include "hw/internal/gst_frames.hpp"
#ifdef CHORUS_WITH_GSTREAMER

#include "chorus/core/error.hpp"
#include "hw/src/gstreamer/sample_wrapper.hpp"

namespace chorus {
namespace {

GstVideoInfo info_in(GstCaps* caps) {
  GstVideoInfo info{};
  if (gst_video_info_from_caps(&info, caps) == 0) {
    throw InputError("has caps that describe no raw video");
  }
  return info;
}

}  // namespace

struct FrameReader::Body {
  explicit Body(GstCaps* given)
      : caps(gst_caps_ref(given)),
        info(info_in(given)),
        stream(choose_stream_format(info, {}, warnings)),
        converts(stream.colours != SignalColours{} || stream.format.is_yuv() != GST_VIDEO_INFO_IS_YUV(&info)),
        wrapper(stream, converts) {}

  Owned<GstCaps> caps;
  GstVideoInfo info;
  std::vector<std::string> warnings;
  StreamFormat stream;
  bool converts;
  SampleWrapper wrapper;
};

FrameReader::FrameReader(GstCaps* caps) : body_(std::make_unique<Body>(caps)) {}
FrameReader::~FrameReader() = default;

const GstVideoInfo& FrameReader::info() const { return body_->info; }
const ImageFormat& FrameReader::format() const { return body_->stream.format; }
bool FrameReader::converts() const { return body_->converts; }
const std::vector<std::string>& FrameReader::warnings() const { return body_->warnings; }

std::shared_ptr<const Image> FrameReader::frame_of(GstBuffer* buffer) const {
  return body_->wrapper.frame_of(Owned<GstSample>(gst_sample_new(buffer, body_->caps.get(), nullptr, nullptr)).get());
}

Image map_for_writing(GstBuffer* buffer, const GstVideoInfo& info, const ImageFormat& format) {
  const auto mapping = std::make_shared<GstVideoFrame>();
  if (gst_video_frame_map(mapping.get(), &info, buffer, GST_MAP_WRITE) == 0) {
    throw Error("a buffer from downstream cannot be written to");
  }
  return Image::wrap(format, planes_of(*mapping, format), [mapping] { gst_video_frame_unmap(mapping.get()); });
}

}  // namespace chorus

#endif
