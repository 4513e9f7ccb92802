#include "hw/internal/video_sink.hpp"

#include <algorithm>
#include <cmath>
#include <condition_variable>
#include <deque>
#include <mutex>
#include <thread>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "hw/src/gstreamer/launch.hpp"

#ifdef CHORUS_WITH_GSTREAMER
#include <gst/app/gstappsrc.h>
#include <gst/video/video.h>
#endif

namespace chorus {

#ifdef CHORUS_WITH_GSTREAMER

namespace {

/// A pipeline that takes no picture for this long counts as blocked.
constexpr std::chrono::seconds patience(5);

// A name with a `%` in it is a pattern for printf, where those of the folder must be doubled.
std::string with_folder(std::string text, const std::string& folder) {
  constexpr std::string_view mark = "{out}";
  std::string place;
  for (const char letter : folder) {
    place.append(letter == '%' && text.find('%') != std::string::npos ? 2 : 1, letter);
  }
  for (std::size_t at = 0; (at = text.find(mark, at)) != std::string::npos; at += place.size()) {
    text.replace(at, mark.size(), place);
  }
  return text;
}

GstVideoInfo video_layout(const ImageFormat& format, Seconds period) {
  const bool yuv = format.layout == PixelLayout::nv12;
  GstVideoInfo layout{};
  gst_video_info_set_format(&layout, yuv ? GST_VIDEO_FORMAT_NV12 : GST_VIDEO_FORMAT_RGB, format.size.width,
                            format.size.height);
  gst_util_double_to_fraction(1 / period.count(), &layout.fps_n, &layout.fps_d);
  layout.colorimetry = {yuv && format.encoding.limited ? GST_VIDEO_COLOR_RANGE_16_235 : GST_VIDEO_COLOR_RANGE_0_255,
                        !yuv                    ? GST_VIDEO_COLOR_MATRIX_RGB
                        : format.encoding.bt601 ? GST_VIDEO_COLOR_MATRIX_BT601
                                                : GST_VIDEO_COLOR_MATRIX_BT709,
                        GST_VIDEO_TRANSFER_SRGB, GST_VIDEO_COLOR_PRIMARIES_BT709};
  layout.chroma_site = yuv ? GST_VIDEO_CHROMA_SITE_JPEG : GST_VIDEO_CHROMA_SITE_UNKNOWN;
  return layout;
}

Owned<GstBuffer> buffer_of(const Image& picture, const GstVideoInfo& layout) {
  Owned<GstBuffer> buffer(gst_buffer_new_allocate(nullptr, layout.size, nullptr));
  GstMapInfo memory{};
  gst_buffer_map(buffer.get(), &memory, GST_MAP_WRITE);
  for (int row = 0; row < picture.format().rows(); ++row) {
    const int plane = row / layout.height;
    std::copy_n(picture.row(row), picture.format().row_bytes(),
                memory.data + layout.offset[plane] + std::ptrdiff_t{layout.stride[plane]} * (row % layout.height));
  }
  gst_buffer_unmap(buffer.get(), &memory);
  return buffer;
}

}  // namespace

/// Shared with the thread, which is left behind if the pipeline never lets it go.
struct VideoSink::Feed {
  Feed(const std::string& pipeline, Seconds frame_period)
      : launch("appsrc name=chorus format=time ! " + pipeline), period(frame_period) {}

  template <typename Change>
  void update(const Change& change) {
    const std::scoped_lock lock(mutex);
    change();
    changed.notify_all();
  }

  // Null once all is sent.
  Owned<GstBuffer> next() {
    std::unique_lock lock(mutex);
    changed.wait(lock, [&] { return !queue.empty() || ending; });
    if (queue.empty()) {
      return nullptr;
    }
    Owned<GstBuffer> buffer = std::move(queue.front());
    queue.pop_front();
    blocked = false;
    changed.notify_all();
    return buffer;
  }

  void run() {
    const Owned<GstElement> element = launch.element("chorus");
    GstAppSrc* source = GST_APP_SRC(element.get());
    gst_app_src_set_caps(source, Owned<GstCaps>(gst_video_info_to_caps(&layout)).get());
    gst_element_set_state(launch.get(), GST_STATE_PLAYING);
    Launch::News news = launch.news();
    for (Owned<GstBuffer> buffer; !news.ended && (buffer = next());) {
      gst_app_src_push_buffer(source, buffer.release());
      for (news = launch.news(); !news.ended && gst_app_src_get_current_level_bytes(source) > layout.size;) {
        news = launch.news(2 * GST_MSECOND);
      }
    }
    if (!news.ended) {
      gst_app_src_end_of_stream(source);
      news = launch.news(GST_CLOCK_TIME_NONE);
    }
    gst_element_set_state(launch.get(), GST_STATE_NULL);
    update([&] {
      failure = news.error.empty() ? failure : news.error;
      done = true;
    });
  }

  Launch launch;
  Seconds period;
  GstVideoInfo layout{};
  std::thread thread;

  std::mutex mutex;
  std::condition_variable changed;
  std::deque<Owned<GstBuffer>> queue;
  bool blocked = false;
  bool ending = false;
  bool done = false;
  std::string failure;
};

VideoSink::VideoSink(const std::string& pipeline, const std::filesystem::path& folder, Seconds period)
    : feed_(std::make_shared<Feed>(pipeline, period)) {
  feed_->launch.rewrite_texts(
      [&](const std::string& text) { return with_folder(text, folder.empty() ? "." : folder.string()); });
}

bool VideoSink::push(const Image& picture, Seconds timestamp, bool patient) {
  constexpr std::size_t most_waiting = 6;
  Feed& feed = *feed_;
  if (feed.layout.size == 0) {
    feed.layout = video_layout(picture.format(), feed.period);
    feed.thread = std::thread([feed = feed_] { feed->run(); });
  }
  std::unique_lock lock(feed.mutex);
  const auto has_room = [&] { return feed.queue.size() < most_waiting || feed.done; };
  if (patient && !feed.blocked) {
    feed.blocked = !feed.changed.wait_for(lock, patience, has_room);
  }
  if (!has_room() || feed.done) {
    return false;
  }
  GstBuffer* buffer = feed.queue.emplace_back(buffer_of(picture, feed.layout)).get();
  buffer->pts = static_cast<GstClockTime>(to_duration(std::max(timestamp, Seconds{})).count());
  buffer->duration = static_cast<GstClockTime>(to_duration(feed.period).count());
  feed.changed.notify_all();
  return true;
}

void VideoSink::finish() {
  Feed& feed = *feed_;
  if (!feed.thread.joinable()) {
    return;
  }
  feed.update([&] { feed.ending = true; });
  std::unique_lock lock(feed.mutex);
  for (std::size_t left = feed.queue.size(); !feed.done && !feed.blocked; left = feed.queue.size()) {
    // An encoder works off all the frames that it has held back at the end.
    feed.blocked = !feed.changed.wait_for(lock, left > 0 ? patience : 4 * patience,
                                          [&] { return feed.done || feed.queue.size() < left; });
  }
  if (feed.done) {
    lock.unlock();
    feed.thread.join();
  } else {
    feed.failure = "it is blocked, so its stream was not ended";
    feed.thread.detach();
  }
}

std::string VideoSink::failure() const {
  const std::scoped_lock lock(feed_->mutex);
  return feed_->failure;
}

#else

struct VideoSink::Feed {};

VideoSink::VideoSink(const std::string& /*pipeline*/, const std::filesystem::path& /*folder*/, Seconds /*period*/) {
  throw InputError("this Chorus was built without GStreamer");
}
bool VideoSink::push(const Image& /*picture*/, Seconds /*timestamp*/, bool /*patient*/) { return false; }
void VideoSink::finish() {}
std::string VideoSink::failure() const { return {}; }

#endif

VideoSink::~VideoSink() { finish(); }

}  // namespace chorus
