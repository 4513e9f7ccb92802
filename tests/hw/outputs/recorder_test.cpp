#include "chorus/hw/recorder.hpp"

#include <map>

#include <fmt/format.h>

#include "chorus/hw/devices.hpp"
#include "chorus/hw/pictures.hpp"
#include "core/internal/settings/live_keys.hpp"
#include "hw/src/recording/replay_rig.hpp"
#include "hw/src/recording/track.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/padded_images.hpp"
#include "tests/support/program.hpp"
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

int count_of(const KeptRun& run, std::size_t camera, std::optional<Loss> loss) {
  return static_cast<int>(std::ranges::count_if(run, [&](const auto& set) { return set[camera].loss == loss; }));
}

/// Room for one and a half of `plain_rig`'s cameras.
constexpr std::string_view overloaded_isp = "[[isp]]\nname = 'a'\nmegapixels_per_second = 0.138\noverload = 'shed'\n";

TEST_CASE("shed frames are recorded: the replay sheds the same ones, and on a faster ISP develops them all") {
  const Folder folder;
  const Rig rig = rig_of(plain_rig(2) + std::string(overloaded_isp), {"camera.c0.priority=1"});
  const KeptRun run = run_and_record(rig, 40, folder / "kept");
  REQUIRE_GE(count_of(run, 1, Loss::shed), 13);

  const KeptRun replay = run_and_record(recorded_rig(folder / "kept"), 40, folder / "again");
  CHECK_EQ(first_difference(run, replay, &KeptFrame::loss), "");
  CHECK_EQ(first_difference(run, replay, &KeptFrame::picture), "");

  const KeptRun fast =
      run_and_record(recorded_rig(folder / "kept", {"isp.a.megapixels_per_second=100"}), 40, folder / "fast");
  CHECK_EQ(count_of(fast, 1, std::nullopt), 40);
  CHECK_EQ(first_difference(run, fast, &KeptFrame::input), "");
}

TEST_CASE("a frame whose ISP job hung is recorded: the replay loses it again, unless it is told not to") {
  const Folder folder;
  const Rig rig =
      rig_of("group.mode = 'shared'\n" + plain_rig(2) +
             "[[event]]\nat = 0.07\nlight_ev = -2\n[[event]]\nat = 0.1\ncamera = 'c0'\nfault = 'stuck_job'\n");
  const KeptRun run = run_and_record(rig, 12, folder / "kept");
  REQUIRE_EQ(count_of(run, 0, Loss::isp_stuck), 1);
  CHECK_EQ(
      first_difference(run, run_and_record(recorded_rig(folder / "kept"), 12, folder / "again"), &KeptFrame::picture),
      "");

  const KeptRun whole =
      run_and_record(recorded_rig(folder / "kept", {"defaults.source.repeat_isp_faults=false"}), 12, folder / "whole");
  CHECK_EQ(count_of(whole, 0, std::nullopt), 12);
  CHECK_EQ(first_difference(run, whole, &KeptFrame::input), "");
}

/// Checks that a recording replays as its run went, and that recording the replay gives the same files again.
void check_replays_alike(const KeptRun& run, const Folder& folder) {
  const auto sets = std::ssize(run);
  const KeptRun replay = run_and_record(recorded_rig(folder / "kept"), sets, folder / "again");
  CHECK_EQ(first_difference(run, replay, &KeptFrame::loss), "");
  CHECK_EQ(first_difference(run, replay, &KeptFrame::picture), "");
  const KeptRun second_replay = run_and_record(recorded_rig(folder / "again"), sets, folder / "once more");
  CHECK_EQ(first_difference(run, second_replay, &KeptFrame::picture), "");
  CHECK(contents(folder / "kept/c1.track") == contents(folder / "again/c1.track"));
}

/// A colour table that multiplies red by a factor.
std::string cube_with_red(double factor) {
  std::string text = "LUT_3D_SIZE 2\n";
  for (int corner = 0; corner < 8; ++corner) {
    text += fmt::format("{} {} {}\n", factor * (corner & 1), corner >> 1 & 1, corner >> 2);
  }
  return text;
}

TEST_CASE("changes made while running replay to the same pictures, without the files that they named") {
  const Folder folder;
  KeptRun run;
  {
    Folder origin;
    write_png(origin / "mask.png", ramp_picture({PixelLayout::rgb, {8, 8}}));
    origin.write("tuning.toml", "tuning.shading = [1, 1.3]\n");
    const std::string text = "isp = [{name = 'a', pipeline = 'full'}]\n" + plain_rig(2) +
                             "mask = 'mask.png'\nae.bias_ev = 0.5\n[scenes.dusk.defaults]\nawb.gains = [3, 1]\n";
    const auto steer = [&](Group& group, std::int64_t set) {
      const std::map<std::int64_t, Changes> changes{
          {1, {"group.mode=shared", "defaults.ae.route=[[100, 1], [9000, 4]]"}},
          {2, {"camera.c1.ae.bias_ev="}},
          {10, {"group.scene=dusk"}},
          {16, {"camera.c0.tuning.file=" + (origin / "tuning.toml").string()}},
          {22, {"group.scene=", "defaults.stages.cube_file=" + (origin / "look.cube").string()}},
          {40, {"group.mode=shared"}}};
      if (changes.contains(set)) {
        group.set(changes.at(set));
      }
      // Files change under their old names. The recording reads them as it gets to them, so it is waited for.
      if (set == 32) {
        await_file(folder / "kept/files/1-look.cube");
        origin.write("look.cube", cube_with_red(0.2));
        origin.write("tuning.toml", "tuning.shading = [1, 2]\n");
        write_png(origin / "mask.png", ramp_picture({PixelLayout::rgb, {10, 10}}));
        group.apply(group.current_rig().reloaded());
      }
    };
    origin.write("look.cube", cube_with_red(0.6));
    run = run_and_record(Rig::load(origin.write("rig.toml", text), builtin_devices(1)), 48, folder / "kept", steer);
  }
  check_replays_alike(run, folder);

  // Without its changes, the same recording looks different.
  const std::string rig = contents(folder / "kept/rig.toml");
  const Rig unchanged = Rig::parse(rig.substr(0, rig.find("[[change]]")), folder / "kept/rig.toml", builtin_devices(1));
  CHECK_NE(first_difference(run, run_and_record(unchanged, 48, folder / "unchanged"), &KeptFrame::picture), "");
}

TEST_CASE("cameras that leave, join and restart replay to the same pictures, and shed the same frames") {
  const Folder folder;
  const Rig rig = rig_of("group.mode = 'shared'\n" + plain_rig(3) + "joined = false\n" + std::string(overloaded_isp),
                         {"isp.a.megapixels_per_second=0.22", "camera.c0.priority=1", "camera.c1.sensor=ov5647"});
  const KeptRun run = run_and_record(rig, 40, folder / "kept", [](Group& group, std::int64_t set) {
    if (set == 5) {
      group.join("c2");
    } else if (set == 15) {
      group.leave("c1");
      group.set(Changes{"defaults.ae.bias_ev=1"});
    } else if (set == 25) {
      group.join("c1");
    } else if (set == 32) {
      group.leave("c0");
      group.join("c0");
    }
  });
  REQUIRE_GE(count_of(run, 1, Loss::not_due), 10);
  REQUIRE_GE(count_of(run, 2, Loss::not_due), 6);
  REQUIRE_GE(count_of(run, 2, Loss::shed), 2);
  check_replays_alike(run, folder);
}

/// Before some sets, does one or two things to a ring of three cameras.
void steer_at_random(Dice& dice, Group& group) {
  for (int action = dice.pick({0, 0, 0, 1, 2}); action > 0; --action) {
    const std::string camera = fmt::format("c{}", dice.whole(0, 2));
    const std::array<std::function<void()>, 8> actions{
        [&] { group.leave(camera); },
        [&] { group.join(camera); },
        [&] { group.join(camera); },
        [&] { group.adjust({.bias_ev = dice.real(-1, 1)}, camera); },
        [&] { group.adjust({.exposure_time = Seconds{dice.real(1e-4, 1e-2)}, .white_balance = Kelvin{4000}}); },
        [&] {
          group.adjust({.exposure_time = ControlChanges::Automatic{}, .white_balance = ControlChanges::Automatic{}});
        },
        [&] {
          group.adjust({.mode = dice.pick({GroupMode::independent, GroupMode::shared, GroupMode::stitch})});
        },
        [&] { group.set(Changes{fmt::format("group.stitch.max_spread_ev={}", dice.whole(1, 3))}); }};
    actions.at(static_cast<std::size_t>(dice.whole(0, std::ssize(actions) - 1)))();
  }
}

TEST_CASE("however a ring with a slow camera is steered, its recording replays to the same pictures") {
  const Rig rig = rig_of(ring_rig(3, {32, 24}), {"camera.c2.fps=10"});
  for (std::uint32_t seed = 1; seed <= 4; ++seed) {
    INFO("seed ", seed);
    Dice dice(seed);
    const Folder folder;
    const KeptRun run = run_and_record(rig, 40, folder / "kept",
                                       [&](Group& group, std::int64_t /*set*/) { steer_at_random(dice, group); });
    const KeptRun replay = run_and_record(recorded_rig(folder / "kept"), 40, folder / "again");
    CHECK_EQ(first_difference(run, replay, &KeptFrame::loss), "");
    CHECK_EQ(first_difference(run, replay, &KeptFrame::picture), "");
  }
}

TEST_CASE("a recording takes no more changes than its rig can be opened with") {
  const Folder folder;
  run_and_record(rig_of(plain_rig(1)), 1, folder / "kept");
  ReplayRig file(folder / "kept");
  for (std::int64_t set = 0; set < static_cast<std::int64_t>(most_scheduled_changes); ++set) {
    file.change_membership(set, "c0", set % 2 == 1);
  }
  CHECK_HAS(thrown_by<Error>([&] { file.change_membership(20'000, "c0", false); }), "has no room for more changes");
  CHECK_EQ(thrown_by([&] { return recorded_rig(folder / "kept"); }), "");
}

}  // namespace
}  // namespace chorus::test
