#include "chorus/hw/recorder.hpp"

#include <fmt/format.h>

#include "chorus/hw/devices.hpp"
#include "hw/src/recording/track.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/padded_images.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {
namespace {

/// Copies of what one camera had in one set. An image that it lacked is empty.
struct KeptFrame {
  Image input;
  Image picture;
  std::optional<Loss> loss;
};
using KeptRun = std::vector<std::vector<KeptFrame>>;

/// Called after each set, with its number.
using Steering = std::function<void(Group&, std::int64_t)>;

KeptRun run_and_record(const Rig& rig, std::int64_t sets, const std::filesystem::path& folder,
                       const Steering& steer = {}) {
  Engine engine({rig}, {.keep_inputs = true, .native_buffers = true});
  Recorder recorder(rig.description(), folder);
  start_all(engine, sets);
  KeptRun kept;
  while (const auto set = engine.next_set()) {
    REQUIRE(recorder.add(*set).empty());
    kept.emplace_back();
    for (const CameraFrame& frame : set->cameras) {
      kept.back().push_back(
          {frame.input ? *frame.input : Image(), frame.picture ? *frame.picture : Image(), frame.loss});
    }
    if (steer) {
      steer(engine.group(), set->number);
    }
  }
  REQUIRE(recorder.finish().empty());
  return kept;
}

Rig recorded_rig(const std::filesystem::path& folder, const Changes& changes = {}) {
  return Rig::load(folder / "rig.toml", builtin_devices(1), changes);
}

/// Where two runs first differ in a part of their frames. Empty if they never do.
template <typename Part>
std::string first_difference(const KeptRun& a, const KeptRun& b, Part KeptFrame::*part) {
  REQUIRE_EQ(a.size(), b.size());
  for (std::size_t set = 0; set < a.size(); ++set) {
    for (std::size_t camera = 0; camera < a[set].size(); ++camera) {
      if (a[set][camera].*part != b[set][camera].*part) {
        return fmt::format("set {}, camera {}", set, camera);
      }
    }
  }
  return "";
}

/// A source of one format that can only be asked what it delivers.
class DescribedSource final : public Source {
 public:
  explicit DescribedSource(const ImageFormat& format) : info_{.format = format, .native_buffers = true} {}

  [[nodiscard]] const SourceInfo& info() const override { return info_; }
  [[nodiscard]] std::unique_ptr<Sensor> open_sensor() const override { return nullptr; }
  [[nodiscard]] std::unique_ptr<Isp> open_isp(const std::string& /*isp*/) const override { return nullptr; }

 private:
  SourceInfo info_;
};

class DescribedDevices final : public DeviceFactory {
 public:
  explicit DescribedDevices(const ImageFormat& format) : source_(std::make_shared<const DescribedSource>(format)) {}

  [[nodiscard]] SourceReader read_rig(Section& /*rig*/, std::span<const std::string> /*names*/) const override {
    return [source = source_](Section& table, const CameraSpec& /*camera*/) {
      table.skip_rest();
      return source;
    };
  }
  [[nodiscard]] Image read_picture(const std::filesystem::path& /*path*/) const override { return {}; }

 private:
  std::shared_ptr<const Source> source_;
};

std::shared_ptr<const RigDescription> two_cameras_of(const ImageFormat& format) {
  return Rig::parse("defaults.source.type = 'own'\n[[camera]]\nname = 'a'\n[[camera]]\nname = 'b'\n", "own.toml",
                    std::make_shared<const DescribedDevices>(format))
      .description();
}

FrameSet set_with_inputs(int number, const std::array<std::shared_ptr<const Image>, 2>& inputs) {
  FrameSet set{.number = number, .time = Seconds{number / 30.0}};
  for (const auto& input : inputs) {
    set.cameras.push_back({.picture = std::make_shared<const Image>(),
                           .arrived = true,
                           .sequence = static_cast<std::uint32_t>(number),
                           .timestamp = set.time,
                           .input = input});
  }
  return set;
}

TEST_CASE("frames of every layout, in padded planes, replay as they were") {
  constexpr Size size{32, 16};
  std::vector<ImageFormat> formats{{PixelLayout::rgb, size}, {PixelLayout::bayer, size, 12, BayerOrder::gbrg}};
  for (const PixelLayout layout : yuv_layouts) {
    formats.push_back({.layout = layout, .size = size, .encoding = {layout != PixelLayout::nv12, true}});
  }
  for (const ImageFormat& format : formats) {
    INFO(to_string(format));
    const Folder folder;
    Recorder recorder(two_cameras_of(format), folder / "kept");
    for (int set = 0; set < 3; ++set) {
      const auto frame = std::make_shared<const Image>(padded(noise_image(format, set + 1)));
      CHECK(recorder.add(set_with_inputs(set, {frame, frame})).empty());
    }
    CHECK(recorder.finish().empty());
    const KeptRun replay = run_and_record(recorded_rig(folder / "kept"), 3, folder / "again");
    for (int set = 0; set < 3; ++set) {
      CHECK(replay.at(set).at(1).input == noise_image(format, set + 1));
    }

    const std::string track = contents(folder / "kept/a.track");
    Image in_padded_buffer = blank_padded(format);
    copy_stored_pixels(parse_track(track).frames.at(0), in_padded_buffer);
    CHECK(in_padded_buffer == noise_image(format, 1));
    CHECK(padding_is_untouched(in_padded_buffer));
  }
}

TEST_CASE("a track that cannot store its frames as they came fails alone, and says why") {
  constexpr ImageFormat format{PixelLayout::yuyv, {32, 16}};
  const auto sound = std::make_shared<const Image>(format);
  const std::vector<std::pair<std::shared_ptr<const Image>, const char*>> cases{
      {nullptr, "keep_inputs"},
      {std::make_shared<const Image>(convert_image(*sound, PixelLayout::rgb)), "native_buffers"},
      {std::make_shared<const Image>(Image::wrap(format, {{.stride = 64, .dmabuf = 1000}})), "not mapped"}};
  for (const auto& [input, cause] : cases) {
    const Folder folder;
    Recorder recorder(two_cameras_of(format), folder / "kept");
    CHECK(recorder.add(set_with_inputs(0, {sound, sound})).empty());
    const std::vector<OutputNotice> notices = recorder.add(set_with_inputs(1, {input, sound}));
    REQUIRE_EQ(notices.size(), 1);
    CHECK(notices[0].failed);
    CHECK_EQ(notices[0].output, (folder / "kept/a.track").string());
    CHECK_HAS(notices[0].text, cause);
    CHECK(recorder.finish().empty());
    CHECK_EQ(parse_track(contents(folder / "kept/a.track")).frames.size(), 1);
    CHECK_EQ(parse_track(contents(folder / "kept/b.track")).frames.size(), 2);
  }
}

TEST_CASE("a recorder refuses a used folder, another rig's set, a second run and a set after its end") {
  constexpr ImageFormat format{PixelLayout::rgb, {16, 16}};
  const auto frame = std::make_shared<const Image>(format);
  const Folder folder;
  Recorder recorder(two_cameras_of(format), folder / "kept");
  CHECK_HAS(thrown_by([&] { const Recorder second(two_cameras_of(format), folder / "kept"); }),
            "nothing is overwritten");
  CHECK_HAS(thrown_by<Error>([&] { return recorder.add({}); }), "has 2 cameras");
  CHECK(recorder.add(set_with_inputs(5, {frame, frame})).empty());
  CHECK_HAS(thrown_by<StateError>([&] { return recorder.add(set_with_inputs(0, {frame, frame})); }), "one run");
  CHECK(recorder.finish().empty());
  CHECK_HAS(thrown_by<StateError>([&] { return recorder.add(set_with_inputs(6, {frame, frame})); }), "is finished");
}

}  // namespace
}  // namespace chorus::test
