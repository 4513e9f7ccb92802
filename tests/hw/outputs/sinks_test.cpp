#ifdef CHORUS_WITH_GSTREAMER

#include "chorus/hw/sinks.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <gst/allocators/gstdmabuf.h>
#include <sys/stat.h>
#include <unistd.h>

#include "chorus/hw/pictures.hpp"
#include "hw/internal/gst_pictures.hpp"
#include "hw/src/gstreamer/video_formats.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/colour_bars.hpp"
#include "tests/support/kernel/boards.hpp"
#include "tests/support/kernel/paced_devices.hpp"
#include "tests/support/padded_images.hpp"
#include "tests/support/program.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

constexpr ImageFormat sunk_format{.layout = PixelLayout::nv12, .size = {64, 48}, .encoding = {false, true}};

/// A camera that delivers colour bars in limited-range BT.709, with a sink for each pipeline.
Rig bars_into(Folder& folder, const std::vector<std::string>& pipelines, std::string_view picture = "a") {
  std::string rig = fmt::format(
      "[[camera]]\nname = 'a'\nsource = {{ type = 'files', path = '{}', size = [64, 48], yuv_matrix = 'bt709' }}\n",
      folder.write("bars.nv12", stored_bars(sunk_format)).string());
  for (const std::string& pipeline : pipelines) {
    rig += fmt::format("[[sink]]\npicture = '{}'\npipeline = '{}'\n", picture, pipeline);
  }
  return rig_of(rig);
}

void run_into_sinks(const Rig& rig, const Folder& folder, int sets, bool native_buffers = true) {
  Engine engine({rig}, {.native_buffers = native_buffers});
  Sinks sinks(rig.description(), {.folder = folder / ""});
  start_all(engine, sets);
  while (const auto set = engine.next_set()) {
    CHECK(set->cameras[0].picture);
    CHECK(sinks.add(*set).empty());
  }
  for (const OutputNotice& notice : sinks.finish()) {
    FAIL_CHECK(notice.text);
  }
}

Image dumped_picture(const std::filesystem::path& path, const ImageFormat& format) {
  const std::string bytes = contents(path);
  REQUIRE_EQ(bytes.size(), format.bytes());
  Image picture(format);
  std::ranges::copy(bytes, picture.row(0));
  return picture;
}

TEST_CASE("a YUV camera's sink gets the layout that it names, and bare pixels are RGB if it names none") {
  for (const bool native_buffers : {true, false}) {
    Folder folder;
    const Rig rig =
        bars_into(folder, {"video/x-raw,format=NV12 ! filesink location={out}/own",
                           "videoconvert ! video/x-raw,format=UYVY ! filesink location={out}/default",
                           "video/x-raw,format=UYVY,colorimetry=bt601 ! filesink location={out}/other",
                           "video/x-raw,format=RGB ! filesink location={out}/named", "filesink location={out}/bare",
                           "queue ! videoconvert ! filesink location={out}/unnamed"});
    run_into_sinks(rig, folder, 1, native_buffers);
    if (native_buffers) {
      CHECK_LE(error_in_bars(dumped_picture(folder / "own", sunk_format)), 2);
    }
    const ImageFormat other{.layout = PixelLayout::uyvy, .size = sunk_format.size, .encoding = {true, true}};
    CHECK_LE(error_in_bars(dumped_picture(folder / "other", other)), videoconvert_error);
    CHECK_LE(error_in_bars(dumped_picture(folder / "default", other)), videoconvert_error);
    for (const char* name : {"named", "bare", "unnamed"}) {
      INFO(std::string(name));
      CHECK_LE(error_in_bars(dumped_picture(folder / name, {PixelLayout::rgb, sunk_format.size})), videoconvert_error);
    }
  }
}

TEST_CASE("a YUV camera's colours come through encoders, also those that cannot state a matrix or a range") {
  Folder folder;
  run_into_sinks(
      bars_into(folder, {"pngenc ! filesink location={out}/a.png", "jpegenc quality=98 ! filesink location={out}/a.jpg",
                         "x264enc pass=quant quantizer=4 ! matroskamux ! filesink location={out}/a.mkv"}),
      folder, 1);
  REQUIRE_EQ(Process({"ffmpeg", "-i", folder / "a.mkv", folder / "h264.png"}).wait().status, 0);
  for (const char* name : {"a.png", "a.jpg", "h264.png"}) {
    INFO(std::string(name));
    CHECK_LE(error_in_bars(read_picture(folder / name)), videoconvert_error);
  }
}

TEST_CASE("the view of YUV cameras stays YUV on its way to H.264, and is RGB where its matrix would be lost") {
  const std::string h264 =
      "videoconvert ! x264enc pass=quant quantizer=4 ! matroskamux ! filesink location={out}/a.mkv";
  const std::string dump = "videoconvert ! video/x-raw,format=I420 ! filesink location={out}/dump";
  for (const bool native_buffers : {true, false}) {
    Folder folder;
    run_into_sinks(bars_into(folder, {h264}, "view"), folder, 1, native_buffers);
    const Outcome decoded = Process({"ffmpeg", "-i", folder / "a.mkv", folder / "h264.png"}).wait();
    CHECK_HAS(decoded.err, "yuv420p(tv, bt709");
    CHECK_LE(error_in_bars(read_picture(folder / "h264.png")), videoconvert_error);

    run_into_sinks(bars_into(folder, {h264, dump}, "view"), folder, 1, native_buffers);
    const ImageFormat usual{.layout = PixelLayout::i420, .size = sunk_format.size, .encoding = {true, true}};
    CHECK_LE(error_in_bars(dumped_picture(folder / "dump", usual)), videoconvert_error);
  }
}

TEST_CASE("an encoder that holds back many frames costs the camera no picture") {
  Folder folder;
  run_into_sinks(bars_into(folder, {"x264enc rc-lookahead=30 ! fakesink"}), folder, 40);
}

TEST_CASE("an encoder that takes only a Raspberry Pi codec's colorimetries gets a raw camera's pictures") {
  const std::string encoder =
      R"(capsfilter caps="video/x-raw,format=NV12,colorimetry={bt709,bt601,smpte240m,1:3:5:1,2:4:5:2,2:4:5:3,1:4:7:1,)"
      R"(2:4:7:1,2:4:12:8,bt2020}" ! filesink location={out}/)";
  for (const char* range : {"full", "limited"}) {
    Folder folder;
    const Rig rig =
        rig_of(plain_rig(1) + fmt::format("[[sink]]\npicture = 'c0'\npipeline = '{}encoded'\n"
                                          "[[sink]]\npicture = 'c0'\npipeline = 'filesink location={{out}}/own'",
                                          encoder),
               {"isp=[{name = 'a', pipeline = 'full'}]", fmt::format("defaults.stages.yuv_range={}", range)});
    run_into_sinks(rig, folder, 1);
    CHECK_EQ(contents(folder / "own").size(), sunk_format.bytes());
    CHECK(contents(folder / "encoded") == contents(folder / "own"));
  }
}

TEST_CASE("a V4L2 camera's pictures reach a sink in dmabufs") {
  Folder folder;
  const Rig rig = rig_on(small_board(), R"(
camera = [{ name = 'a', source = { type = 'v4l2', device = 'csi capture' } }]
sink = [{ picture = 'a', pipeline = 'filesink location={out}/own' }]
)");
  Engine engine({rig}, {.native_buffers = true});
  Sinks sinks(rig.description(), {.folder = folder / ""});
  start_all(engine, 1);
  const FrameSet set = engine.next_set().value();
  const std::shared_ptr<const Image> picture = set.cameras[0].picture;
  REQUIRE(picture);
  CHECK(sinks.add(set).empty());
  CHECK(sinks.finish().empty());
  CHECK(dumped_picture(folder / "own", picture->format()) == *picture);

  const auto buffer = wrap_in_buffer(picture, video_info_of(picture->format()));
  REQUIRE_EQ(gst_buffer_n_memory(buffer.get()), 1);
  CHECK_EQ(gst_dmabuf_memory_get_fd(gst_buffer_peek_memory(buffer.get(), 0)), picture->planes()[0].dmabuf);
}

TEST_CASE("a sink reads the picture's own memory, and a blocked one keeps a single picture") {
  Folder folder;
  REQUIRE_EQ(mkfifo((folder / "pipe").c_str(), 0600), 0);
  const Rig rig = bars_into(folder, {"video/x-raw,format=NV12 ! filesink location={out}/pipe"});
  Sinks sinks(rig.description(), {.folder = folder / ""});
  // The sink cannot open its pipe until this test does.
  std::vector<std::shared_ptr<Image>> pictures;
  for (int set = 0; set < 3; ++set) {
    pictures.push_back(std::make_shared<Image>(sunk_format));
    CHECK(sinks.add({.cameras = {{.picture = pictures.back()}}}).empty());
    CHECK_EQ(pictures.back().use_count(), set == 0 ? 2 : 1);
    pictures.back()->row(0)[0] = 'x';
  }
  const int pipe = open((folder / "pipe").c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC);
  CHECK(sinks.finish().empty());
  CHECK_EQ(pictures.front().use_count(), 1);

  std::string bytes(3 * sunk_format.bytes(), ' ');
  CHECK_EQ(read(pipe, bytes.data(), bytes.size()), std::ssize(bytes));
  close(pipe);
  CHECK_EQ(bytes[0], 'x');
  CHECK_EQ(bytes[sunk_format.bytes()], 0);
}

TEST_CASE("an element that draws on its input leaves the camera's picture as it was") {
  Folder folder;
  const Rig rig = bars_into(folder, {"videobalance brightness=0.5 ! fakesink"});
  const Image original = noise_image(sunk_format);
  const auto picture = std::make_shared<const Image>(original);
  Sinks sinks(rig.description());
  CHECK(sinks.add({.cameras = {{.picture = picture}}}).empty());
  CHECK(sinks.finish().empty());
  CHECK(*picture == original);
}

TEST_CASE("a padded picture is wrapped with its own planes and strides") {
  gst_init(nullptr, nullptr);
  for (const PixelLayout layout : yuv_layouts) {
    const auto picture = std::make_shared<const Image>(blank_padded({layout, sunk_format.size}));
    const GstVideoInfo info = video_info_of(picture->format());
    CHECK_FALSE(has_default_strides(*picture, info));
    const Owned<GstBuffer> buffer = wrap_in_buffer(picture, info);
    GstVideoFrame frame{};
    REQUIRE(gst_video_frame_map(&frame, &info, buffer.get(), GST_MAP_READ) != 0);
    for (int plane = 0; plane < picture->format().plane_count(); ++plane) {
      CHECK(static_cast<const std::uint8_t*>(frame.data[plane]) + frame.info.stride[plane] ==
            picture->plane_row(plane, 1));
    }
    gst_video_frame_unmap(&frame);
  }
}

}  // namespace
}  // namespace chorus::test

#endif
