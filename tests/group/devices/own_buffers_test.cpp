#include <set>

#include "chorus/hw/pictures.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/own_devices.hpp"

namespace chorus::test {
namespace {

constexpr Size lent_size{64, 48};
constexpr ImageFormat lent_yuyv{.layout = PixelLayout::yuyv, .size = lent_size, .encoding = {true, true}};
constexpr ImageFormat lent_bayer{PixelLayout::bayer, lent_size, 10};

std::vector<ImageFormat> lendable_formats() {
  std::vector<ImageFormat> formats{lent_bayer, {PixelLayout::rgb, lent_size}};
  for (const PixelLayout layout : yuv_layouts) {
    formats.push_back({.layout = layout, .size = lent_size, .encoding = {true, true}});
  }
  return formats;
}

/// Calls `inspect` with the first camera's frame in every set, all of which must have a picture.
void for_each_frame(const Rig& rig, const EngineOptions& options,
                    const std::function<void(const CameraFrame&)>& inspect) {
  constexpr int sets = 8;
  Engine engine({rig}, options);
  start_group(engine, sets);
  int seen = 0;
  for (; const auto set = engine.next_set(); ++seen) {
    REQUIRE(set->cameras[0].picture);
    inspect(set->cameras[0]);
  }
  CHECK_EQ(seen, sets);
}

int longest_loan(const LendingCamera& camera) {
  return std::ranges::max(camera.loans(), {}, &LendingCamera::Loan::held_for).held_for;
}

TEST_CASE("a frame in the caller's own padded buffer goes through a group without a copy, and is released once") {
  for (const ImageFormat& format : lendable_formats()) {
    INFO(to_string(format));
    LendingCamera camera(format);
    int in_place = 0;
    use_isp(camera, {.before = [&](const IspJob& job, int /*number*/) {
              in_place += camera.has_lent(*job.input) ? 1 : 0;
              return true;
            }});
    for_each_frame(lending_rig({&camera}), {.keep_inputs = true, .native_buffers = true},
                   [&](const CameraFrame& frame) {
                     CHECK(camera.has_lent(*frame.input));
                     CHECK(padding_is_untouched(*frame.input));
                     CHECK(*frame.input == camera.content);
                     CHECK(*frame.picture == develop(camera.content, frame.parameters));
                   });
    CHECK_EQ(in_place, 8);
    CHECK(camera.all_released_once());
  }
}

TEST_CASE("a frame is back with its driver by the time that its set comes out") {
  LendingCamera camera(lent_yuyv, 1);
  for_each_frame(lending_rig({&camera}), {}, [&](const CameraFrame& /*frame*/) { CHECK(camera.all_released_once()); });
  CHECK_EQ(camera.loans().size(), 8);
}

/// A way to make the first of two cameras lose frames.
struct LossCase {
  Loss loss;
  std::function<void(LendingCamera& camera, LendingCamera& neighbour)> arrange;
  std::vector<std::string> changes;
  int longest_loan = 2;  ///< In periods, which by default is the deadline.
  bool alone = false;    ///< The rig has no second camera.
};

/// Deliveries by period. In all other periods, frames come as they should.
auto delivering(const std::map<int, Delivery>& unusual) {
  return [unusual](LendingCamera& camera, LendingCamera& /*neighbour*/) {
    camera.script = [unusual](int period) { return unusual.contains(period) ? unusual.at(period) : Delivery{}; };
  };
}

std::vector<LossCase> loss_cases() {
  const auto hang = [](LendingCamera& camera) {
    use_isp(camera, {.before = [](const IspJob& /*job*/, int number) { return number != 5; }});
  };
  const auto as_it_is = [](LendingCamera& /*camera*/, LendingCamera& /*neighbour*/) {};
  // At this rate a job takes 15 ms, and one that hangs is aborted after 31.
  const std::string slow_isp = "isp.isp0.megapixels_per_second=0.2";
  return {
      {Loss::transport, delivering({{5, {.sent = false, .skipped = 1}}})},
      {Loss::corrupt, delivering({{5, {.corrupt = true}}})},
      {Loss::surplus,
       [](LendingCamera& camera, LendingCamera& /*neighbour*/) {
         camera.script = [](int period) { return Delivery{.delay = 0.01, .interval = period < 3 ? 1 : 0.9}; };
       }},
      {Loss::late, delivering({{5, {.delay = 2.8}}, {6, {.sent = false}}, {7, {.sent = false}}}), {}, 3},
      {Loss::warm_up,
       [](LendingCamera& camera, LendingCamera& /*neighbour*/) {
         camera.info.mode = SensorDescription{.gain_table = {1, 2}}.mode(Seconds{0.04});
         camera.info.mode->bad_first_frames = 2;
         // It starts streaming late, so that its bad frames fall into sets.
         camera.script = [](int period) { return Delivery{.sent = period >= 4}; };
       }},
      // The driver hands its frames over so late that all four buffers are out.
      {Loss::no_buffer,
       [](LendingCamera& camera, LendingCamera& /*neighbour*/) {
         camera.script = [](int /*period*/) { return Delivery{.delay = 4.2}; };
       },
       {},
       5},
      {Loss::shed, as_it_is, {"isp.isp0.megapixels_per_second=0.12", "isp.isp0.overload=shed", "camera.c1.priority=1"}},
      {Loss::deadline,
       [=](LendingCamera& camera, LendingCamera& neighbour) {
         camera.script = [](int /*period*/) { return Delivery{.delay = 0.01}; };
         hang(neighbour);
       },
       {slow_isp, "defaults.deadline_ms=39"}},
      {Loss::isp_busy,
       [=](LendingCamera& camera, LendingCamera& /*neighbour*/) { hang(camera); },
       {"isp.isp0.mode=online", "isp.isp0.megapixels_per_second=0.1"},
       2,
       true},
      {Loss::isp_stuck, [=](LendingCamera& camera, LendingCamera& /*neighbour*/) { hang(camera); }},
      {Loss::isp_failed,
       [](LendingCamera& camera, LendingCamera& /*neighbour*/) {
         use_isp(camera,
                 {.before = [](const IspJob& /*job*/, int number) { return number == 5 ? throw Error("no") : true; }});
       }},
  };
}

TEST_CASE("a lent frame is released promptly and exactly once, however it is lost") {
  for (const LossCase& test : loss_cases()) {
    INFO(std::string(to_string(test.loss)));
    LendingCamera camera(lent_bayer);
    LendingCamera neighbour(lent_bayer);
    test.arrange(camera, neighbour);
    Engine engine({lending_rig(test.alone ? std::vector{&camera} : std::vector{&camera, &neighbour}, test.changes)},
                  {.native_buffers = true});
    Group& group = start_group(engine, 20);
    while (engine.next_set()) {
    }
    group.stop();
    FrameCounts counts = group.status().cameras[0];
    CHECK_GT(counts.dropped[test.loss], 0);
    CHECK_GE(counts.delivered, 5);
    CHECK(camera.all_released_once());
    CHECK(neighbour.all_released_once());
    CHECK_LE(longest_loan(camera), test.longest_loan);
  }
}

TEST_CASE("a consumer that keeps every set loses pictures, and holds only the frames that it asked for") {
  for (const bool keep_inputs : {false, true}) {
    LendingCamera camera(lent_yuyv, 16);
    Engine engine({lending_rig({&camera})}, {.keep_inputs = keep_inputs, .native_buffers = true});
    Group& group = start_group(engine, 20);
    std::vector<FrameSet> kept;
    while (auto set = engine.next_set()) {
      kept.push_back(std::move(*set));
    }
    group.stop();
    CHECK(kept.back().cameras[0].loss == Loss::slow_consumer);
    const auto inputs =
        std::ranges::count_if(kept, [](const FrameSet& set) { return set.cameras[0].input != nullptr; });
    CHECK_EQ(inputs > 0, keep_inputs);
    CHECK_EQ(std::ranges::count(camera.loans(), 0, &LendingCamera::Loan::releases), inputs);
    group.close();
    kept.clear();
    CHECK(camera.all_released_once());
  }
}

TEST_CASE("frames on their way are released by a leave, a stop, a close and the end of a running engine") {
  enum class Ending { leave, stop, close, destroy };
  for (const Ending ending : {Ending::leave, Ending::stop, Ending::close, Ending::destroy}) {
    for (const bool hangs : {false, true}) {
      INFO("ending ", static_cast<int>(ending), ", hangs ", hangs);
      LendingCamera camera(lent_yuyv);
      LendingCamera neighbour(lent_yuyv);
      // One frame waits in a task of the sensor, while the one before is in the ISP.
      camera.script = [](int /*period*/) { return Delivery{.delay = 0.9}; };
      int unanswered = 0;
      use_isp(camera, {.before =
                           [&](const IspJob& /*job*/, int /*number*/) {
                             unanswered += hangs ? 1 : 0;
                             return !hangs;
                           },
                       .abort = [&] { --unanswered; }});
      auto engine = std::make_unique<Engine>(std::vector{
          lending_rig({&camera, &neighbour}, {"isp.isp0.megapixels_per_second=0.2", "defaults.deadline_ms=39"})});
      Group& group = start_group(*engine);
      const auto out = [&] { return std::ranges::count(camera.loans(), 0, &LendingCamera::Loan::releases); };
      for (int step = 0; step < 1000 && (camera.period < 5 || out() < 2); ++step) {
        static_cast<void>(engine->next_set(std::chrono::milliseconds(1)));
      }
      REQUIRE_EQ(out(), 2);
      if (ending == Ending::leave) {
        group.leave("c0");
        for (int set = 0; set < 3; ++set) {
          REQUIRE(engine->next_set());
        }
      } else if (ending == Ending::destroy) {
        engine.reset();
      } else {
        group.stop();
      }
      if (ending == Ending::close) {
        group.close();
      }
      CHECK(camera.all_released_once());
      CHECK_EQ(unanswered, 0);
      engine.reset();
      CHECK(camera.all_released_once());
      CHECK(neighbour.all_released_once());
    }
  }
}

TEST_CASE("a consumer that did not ask for native buffers gets packed NV12 or RGB, and packed Bayer or RGB inputs") {
  for (const ImageFormat& format : lendable_formats()) {
    INFO(to_string(format));
    const bool raw = format.layout == PixelLayout::bayer;
    LendingCamera camera(format, 1);
    use_isp(camera, {.allocate = [](const BufferRequest& request) {
              std::vector<Image> buffers;
              std::generate_n(std::back_inserter(buffers), request.count, [&] { return blank_padded(request.format); });
              return buffers;
            }});
    for_each_frame(lending_rig({&camera}), {.keep_inputs = true}, [&](const CameraFrame& frame) {
      const Image picture = develop(camera.content, frame.parameters);
      CHECK(frame.picture->packed());
      CHECK(*frame.picture == (raw ? picture : to_rgb(picture)));
      CHECK(frame.input->packed());
      CHECK(*frame.input == (raw ? camera.content : to_rgb(camera.content)));
    });
  }
}

TEST_CASE("an ISP written before native buffers gets packed Bayer or RGB, whatever its source delivers") {
  for (const ImageFormat& format : lendable_formats()) {
    INFO(to_string(format));
    const bool raw = format.layout == PixelLayout::bayer;
    LendingCamera camera(format, 1);
    camera.allocate = [](const BufferRequest& /*request*/) -> std::vector<Image> { throw Error("asked for pictures"); };
    const auto check_job = [&](const IspJob& job, int /*number*/) {
      CHECK(job.input->packed());
      CHECK(*job.input == (raw ? camera.content : to_rgb(camera.content)));
      CHECK(job.picture->packed());
      return true;
    };
    use_isp(camera, {.before = check_job, .native = false});
    for_each_frame(lending_rig({&camera}), {.native_buffers = true}, [&](const CameraFrame& frame) {
      CHECK(frame.picture->format() == ImageFormat{raw ? PixelLayout::nv12 : PixelLayout::rgb, lent_size});
    });
  }
}

TEST_CASE("a source and an ISP written before native buffers still pass NV12 between them") {
  LendingCamera camera({PixelLayout::nv12, lent_size});
  camera.info.needs_buffers = true;
  camera.info.native_buffers = false;
  use_isp(camera, {.native = false});
  for_each_frame(lending_rig({&camera}), {.keep_inputs = true}, [&](const CameraFrame& frame) {
    CHECK(*frame.input == camera.content);
    CHECK(*frame.picture == camera.content);
  });
}

/// Supplies padded buffers, and knows them again.
struct PaddedAllocator {
  std::vector<Image> operator()(const BufferRequest& request) {
    std::vector<Image> buffers;
    for (int i = 0; i < request.count; ++i) {
      buffers.push_back(blank_padded(request.format, [this] { ++releases; }));
      memory.insert(buffers.back().row(0));
    }
    return buffers;
  }
  [[nodiscard]] bool owns(const Image& image) const { return memory.contains(image.row(0)); }

  std::set<const std::uint8_t*> memory;
  std::size_t releases = 0;
};

TEST_CASE("sensor and ISP each supply the buffers that they fill, or else those of the other") {
  for (const auto& [by_sensor, by_isp] : {std::pair{true, true}, {true, false}, {false, true}}) {
    PaddedAllocator sensor;
    PaddedAllocator isp;
    LendingCamera camera(lent_yuyv);
    camera.info.needs_buffers = true;
    if (by_sensor) {
      camera.allocate = std::ref(sensor);
    }
    if (by_isp) {
      use_isp(camera, {.allocate = std::ref(isp)});
    }
    const PaddedAllocator& frames = by_sensor ? sensor : isp;
    const PaddedAllocator& pictures = by_isp ? isp : sensor;
    CameraFrame kept;
    for_each_frame(lending_rig({&camera}), {.keep_inputs = true, .native_buffers = true},
                   [&](const CameraFrame& frame) {
                     CHECK(frames.owns(*frame.input));
                     CHECK(pictures.owns(*frame.picture));
                     kept = frame;
                   });
    CHECK(*kept.picture == camera.content);
    CHECK_LT(pictures.releases, pictures.memory.size());
    kept = {};
    CHECK_EQ(sensor.releases, sensor.memory.size());
    CHECK_EQ(isp.releases, isp.memory.size());
  }
}

TEST_CASE("a sensor written before native buffers is never given its ISP's padded ones") {
  PaddedAllocator isp;
  LendingCamera camera(lent_bayer);
  camera.info.needs_buffers = true;
  camera.info.native_buffers = false;
  use_isp(camera, {.allocate = std::ref(isp)});
  for_each_frame(lending_rig({&camera}), {.keep_inputs = true, .native_buffers = true},
                 [&](const CameraFrame& frame) { CHECK(frame.input->packed()); });
}

TEST_CASE("buffers that are too few or of another format are refused when the group is prepared") {
  const auto refusal = [](const std::function<std::vector<Image>(const BufferRequest&)>& allocate) {
    LendingCamera camera(lent_yuyv);
    use_isp(camera, {.allocate = allocate});
    Engine engine({lending_rig({&camera})});
    return thrown_by<Error>([&] { start_group(engine); });
  };
  CHECK_HAS(refusal([](const BufferRequest& request) { return std::vector(1, Image(request.format)); }),
            "camera \"c0\": its ISP supplied 1 of the");
  CHECK_HAS(refusal([](const BufferRequest& request) { return std::vector(request.count, Image(lent_bayer)); }),
            "its ISP supplied pictures of 64×48 Bayer (RGGB, 10 bits), and they must be 64×48 YUYV");
}

TEST_CASE("YUV cameras of different layouts and encodings are matched like RGB ones") {
  const auto middle_pixels = [](const ImageFormat& left, const ImageFormat& right) {
    LendingCamera first(left);
    LendingCamera second(right);
    for (LendingCamera* camera : {&first, &second}) {
      camera->info.needs_buffers = true;
    }
    convert_pixels(develop(ramp_picture({PixelLayout::rgb, lent_size}), {.gains = {0.5F, 0.6F, 0.8F}}), second.content);
    Engine engine(
        {lending_rig({&first, &second}, {"group.mode=stitch", "group.surface={type='sphere', elevation_deg=[-20, 20]}",
                                         "defaults.lens={model='fisheye', size=[64,48], fx=40, fy=40}",
                                         "defaults.pose={ypr_deg=[0,0,0]}"})},
        {.native_buffers = true});
    start_group(engine, 30);
    std::array<Rgb, 2> pixels;
    while (const auto set = engine.next_set()) {
      for (const std::size_t camera : {0, 1}) {
        const Image picture = to_rgb(*set->cameras[camera].picture);
        const std::uint8_t* middle = picture.row(24) + 3 * 32;
        pixels[camera] = Rgb::of(middle[0], middle[1], middle[2]);
      }
    }
    return pixels;
  };
  const auto expected = middle_pixels({PixelLayout::rgb, lent_size}, {PixelLayout::rgb, lent_size});
  const auto matched = middle_pixels(lent_yuyv, {PixelLayout::i420, lent_size});
  for (int channel = 0; channel < 3; ++channel) {
    CHECK_NEAR(matched[0][channel], matched[1][channel], 3);
    CHECK_NEAR(matched[0][channel], expected[0][channel], 3);
  }
}

}  // namespace
}  // namespace chorus::test
