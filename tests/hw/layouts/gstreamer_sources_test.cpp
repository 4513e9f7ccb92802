#ifdef CHORUS_WITH_GSTREAMER

#include <fmt/format.h>

#include "hw/src/gstreamer/launch.hpp"
#include "hw/src/gstreamer/sample_wrapper.hpp"
#include "hw/src/gstreamer/video_formats.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/colour_bars.hpp"
#include "tests/support/program.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

constexpr Size stream_size{64, 48};
constexpr ImageFormat nv12_stream{.layout = PixelLayout::nv12, .size = stream_size, .encoding = {true, true}};

CameraFrame first_frame_of(const std::string& source_key, bool native_buffers = true) {
  Engine engine({rig_of("[[camera]]\nname = 'a'\nsource.type = 'gstreamer'", {"camera.a.source." + source_key})},
                {.keep_inputs = true, .native_buffers = native_buffers});
  start_all(engine, 1);
  CameraFrame frame = engine.next_set().value().cameras[0];
  REQUIRE((frame.picture && frame.input));
  return frame;
}

/// The start of a `pipeline` key that plays one stored frame.
std::string playing(Folder& folder, const std::string& frame, const std::string& properties) {
  return fmt::format("pipeline=filesrc location={} ! rawvideoparse width=64 height=48 {}",
                     folder.write("frame", frame).string(), properties);
}

TEST_CASE("a stream's NV12, I420, YUYV and UYVY come as they are, with its matrix, range and strides") {
  Folder folder;
  for (const auto& [properties, layout, encoding] :
       {std::tuple{"format=nv12 colorimetry=bt709 plane-strides=<80,80> plane-offsets=<0,3840>", PixelLayout::nv12,
                   YuvEncoding{false, true}},
        {"format=i420 colorimetry=1:4:0:0 plane-strides=<80,40,40> plane-offsets=<0,3840,4800>",
         PixelLayout::i420,
         {true, false}},
        {"format=yuy2 colorimetry=bt601 plane-strides=<144> plane-offsets=<0>", PixelLayout::yuyv, {true, true}},
        {"format=uyvy colorimetry=1:3:5:1 plane-strides=<144> plane-offsets=<0>", PixelLayout::uyvy, {}}}) {
    constexpr std::size_t padding = 16;
    const ImageFormat format{.layout = layout, .size = stream_size, .encoding = encoding};
    INFO(to_string(format));
    const std::string key = playing(folder, stored_bars(format, padding), properties);
    const CameraFrame frame = first_frame_of(key);
    CHECK(frame.picture->format() == format);
    CHECK_LE(error_in_bars(*frame.picture), 2);
    // A copy or a conversion would have dropped the padding.
    CHECK_EQ(frame.input->planes()[0].stride, format.row_bytes() + padding);

    const CameraFrame packed = first_frame_of(key, false);
    for (const auto& image : {packed.picture, packed.input}) {
      CHECK(image->format() == ImageFormat{PixelLayout::rgb, stream_size});
      CHECK(image->packed());
      CHECK_LE(error_in_bars(*image), 2);
    }
  }
}

TEST_CASE("other streams are converted to the nearest layout that holds them") {
  Folder folder;
  const std::string start = playing(folder, stored_bars(nv12_stream), "format=nv12 colorimetry=bt601");
  // 2:6:5:1 is the matrix of BT.2020 with the primaries of BT.709.
  for (const auto& [caps, layout] : {std::pair{"format=NV21", PixelLayout::nv12},
                                     {"format=I420_10LE", PixelLayout::nv12},
                                     {"format=Y42B", PixelLayout::uyvy},
                                     {"format=Y444", PixelLayout::rgb},
                                     {"format=BGRx", PixelLayout::rgb},
                                     {"format=NV12,colorimetry=2:6:5:1", PixelLayout::rgb},
                                     {"format=I420,width=65,height=47", PixelLayout::rgb}}) {
    const std::string about = caps;
    INFO(about);
    const CameraFrame frame = first_frame_of(start + " ! videoconvert ! videoscale ! video/x-raw," + caps);
    CHECK(frame.picture->format().layout == layout);
    CHECK_LE(error_in_bars(*frame.picture), videoconvert_error);
  }
}

TEST_CASE("a grey stream keeps its codes, and stays neutral") {
  Folder folder;
  std::string greys;
  for (std::size_t pixel = 0; pixel < stream_size.area(); ++pixel) {
    greys += static_cast<char>(pixel % 256);
  }
  const CameraFrame frame = first_frame_of(playing(folder, greys, "format=gray8"));
  CHECK(frame.input->format().is_yuv());
  int wrong = 0;
  for (int pixel = 0; pixel < 256; ++pixel) {
    const auto code = static_cast<std::uint8_t>(pixel);
    wrong += codes_at(*frame.input, pixel % 64, pixel / 64) == std::array{code, code, code} ? 0 : 1;
  }
  CHECK_EQ(wrong, 0);
}

TEST_CASE("H.264 and MJPEG clips are taken as their decoders' YUV") {
  Folder folder;
  const auto bars = folder.write("bars", stored_bars(nv12_stream));
  for (const auto& [codec, pixels, name, limited] :
       {std::tuple{"libx264", "yuv420p", "a.mp4", true}, {"mjpeg", "yuvj420p", "a.avi", false}}) {
    const std::string about = codec;
    INFO(about);
    const Outcome encoded =
        Process({"ffmpeg", "-f",           "rawvideo", "-pix_fmt", "nv12", "-s",         "64x48", "-r",
                 "30",     "-stream_loop", "3",        "-i",       bars,   "-c:v",       codec,   "-q:v",
                 "1",      "-crf",         "5",        "-pix_fmt", pixels, folder / name})
            .wait();
    REQUIRE_EQ(encoded.status, 0);
    const CameraFrame frame = first_frame_of("path=" + (folder / name).string());
    CHECK(frame.picture->format() ==
          ImageFormat{.layout = PixelLayout::i420, .size = stream_size, .encoding = {true, limited}});
    CHECK_LE(error_in_bars(*frame.picture), videoconvert_error);
  }
}

TEST_CASE("a producer with four buffers always has two left, however many frames are kept") {
  gst_init(nullptr, nullptr);
  const GstVideoInfo info = video_info_of(nv12_stream);
  const Owned<GstCaps> caps(gst_video_info_to_caps(&info));
  GstBufferPool* pool = gst_buffer_pool_new();
  GstStructure* config = gst_buffer_pool_get_config(pool);
  gst_buffer_pool_config_set_params(config, caps.get(), static_cast<guint>(info.size), 4, 4);
  REQUIRE((gst_buffer_pool_set_config(pool, config) != 0 && gst_buffer_pool_set_active(pool, TRUE) != 0));

  const SampleWrapper wrapper(StreamFormat{nv12_stream});
  std::vector<std::shared_ptr<const Image>> kept;
  const auto next_is_wrapped = [&] {
    GstBufferPoolAcquireParams at_once{.flags = GST_BUFFER_POOL_ACQUIRE_FLAG_DONTWAIT};
    GstBuffer* taken = nullptr;
    REQUIRE(gst_buffer_pool_acquire_buffer(pool, &taken, &at_once) == GST_FLOW_OK);
    const Owned<GstBuffer> buffer(taken);
    GstMapInfo memory{};
    REQUIRE(gst_buffer_map(taken, &memory, GST_MAP_WRITE) != 0);
    std::ranges::copy(stored_bars(nv12_stream), memory.data);
    gst_buffer_unmap(taken, &memory);
    kept.push_back(wrapper.frame_of(Owned<GstSample>(gst_sample_new(taken, caps.get(), nullptr, nullptr)).get()));
    CHECK_LE(error_in_bars(*kept.back()), 2);
    return kept.back()->row(0) == memory.data;
  };
  for (int frame = 0; frame < 8; ++frame) {
    CHECK_EQ(next_is_wrapped(), frame < 2);
  }
  kept.clear();
  CHECK(next_is_wrapped());
  kept.clear();
  gst_buffer_pool_set_active(pool, FALSE);
  gst_object_unref(pool);
}

}  // namespace
}  // namespace chorus::test

#endif
