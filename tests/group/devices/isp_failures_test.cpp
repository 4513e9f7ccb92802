#include "tests/support/checks.hpp"
#include "tests/support/own_devices.hpp"

namespace chorus::test {
namespace {

/// Two cameras on one ISP, of which the first misbehaves.
struct FailingRun {
  FailingRun(const IspScript& script, int sets) {
    LendingCamera failing({PixelLayout::bayer, {32, 24}});
    LendingCamera healthy({PixelLayout::bayer, {32, 24}});
    use_isp(failing, script);
    Engine engine({lending_rig({&failing, &healthy})});
    Group& group = start_group(engine, sets);
    while (const auto set = engine.next_set()) {
      if (set->cameras[0].loss) {
        losses[set->number] = *set->cameras[0].loss;
      }
      for (const Notice& notice : set->notices) {
        CHECK(notice.camera == 0);
        notices.push_back(notice.text);
      }
    }
    CHECK_EQ(group.status().cameras[1].delivered, sets);
    CHECK_EQ(group.status().cameras[0].delivered, sets - std::ssize(losses));
  }

  std::map<std::int64_t, Loss> losses;  ///< The first camera's, by set.
  std::vector<std::string> notices;
};

TEST_CASE("an ISP that throws costs only its own output, and is reported") {
  int aborts = 0;
  const FailingRun run(
      {.before = [](const IspJob& /*job*/,
                    int number) { return number == 3 ? throw std::runtime_error("DMA\nfault") : true; },
       .abort = [&] { ++aborts; }},
      10);
  CHECK(run.losses == std::map<std::int64_t, Loss>{{3, Loss::isp_failed}});
  REQUIRE_EQ(run.notices.size(), 1);
  CHECK_HAS(run.notices[0], "DMA");
  CHECK_HAS(run.notices[0], "fault");
  CHECK_EQ(run.notices[0].find('\n'), std::string::npos);
  CHECK_EQ(aborts, 1);
}

TEST_CASE("an ISP that keeps throwing is not reported for each frame, and is reported again after a quiet time") {
  const auto throws = [](const IspJob& /*job*/, int number) {
    return (number < 40 && number % 2 == 0) || number == 320 ? throw Error("job " + std::to_string(number)) : true;
  };
  const FailingRun run({.before = throws}, 322);
  CHECK_EQ(run.losses.size(), 21);
  REQUIRE_EQ(run.notices.size(), 2);
  CHECK_HAS(run.notices[0], "job 0");
  CHECK_HAS(run.notices[1], "job 320");
}

TEST_CASE("an abort that throws, and a throw of any type, cost one frame too") {
  const FailingRun aborting({.before = [](const IspJob& /*job*/, int number) { return number != 2; },
                             .abort = [] { throw Error("reset timed out"); }},
                            6);
  CHECK(aborting.losses == std::map<std::int64_t, Loss>{{2, Loss::isp_failed}});
  REQUIRE_EQ(aborting.notices.size(), 1);
  CHECK_HAS(aborting.notices[0], "reset timed out");

  const FailingRun odd({.before = [](const IspJob& /*job*/, int number) { return number == 2 ? throw number : true; }},
                       6);
  CHECK(odd.losses == std::map<std::int64_t, Loss>{{2, Loss::isp_failed}});
  CHECK_EQ(odd.notices.size(), 1);
}

TEST_CASE("pictures that the CPU cannot reach go to a consumer of native buffers, and any other is refused") {
  const auto unmapped = [](const BufferRequest& request) {
    std::vector<Image> buffers;
    buffers.reserve(static_cast<std::size_t>(request.count));
    for (int i = 0; i < request.count; ++i) {
      buffers.push_back(Image::wrap_contiguous(request.format, {.stride = 64, .dmabuf = 100 + i}));
    }
    return buffers;
  };
  struct HardwareIsp final : Isp {
    void process(const IspJob& /*job*/, std::function<void()> done) override { done(); }
    [[nodiscard]] bool takes_native_buffers() const override { return true; }
  };
  LendingCamera camera({PixelLayout::nv12, {32, 24}});
  camera.allocate = unmapped;
  camera.open_isp = [] { return std::make_unique<HardwareIsp>(); };
  Engine native({lending_rig({&camera})}, {.native_buffers = true});
  start_group(native, 1);
  CHECK_GE(native.next_set().value().cameras[0].picture->planes()[1].dmabuf, 100);

  Engine packed({lending_rig({&camera})});
  CHECK_HAS(thrown_by<Error>([&] { start_group(packed); }), "not mapped");
}

}  // namespace
}  // namespace chorus::test
