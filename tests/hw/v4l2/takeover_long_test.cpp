#include "tests/hw/v4l2/board_runs.hpp"
#include "tests/support/checks.hpp"

namespace chorus::test {
namespace {

/// Two webcams that see one grey strip: the first at its right, and the second at its left. The rest of the first's
/// view is bright and warm, and that of the second's dark and cool, so by themselves they disagree about the strip.
class WebcamPair {
 public:
  struct Moment {
    std::array<Rgb, 2> strip;

    [[nodiscard]] double level_gap_ev() const { return std::abs(std::log2(strip[0].g / strip[1].g)); }
    [[nodiscard]] double colour_gap_ev() const {
      return std::abs(std::log2(strip[0].r / strip[0].b * strip[1].b / strip[1].r));
    }
  };

  WebcamPair() {
    for (const int camera : {0, 1}) {
      board->webcams[camera]->view = [this, camera](int x, int y) {
        const bool in_strip = camera == 0 ? x >= 24 : x < 8;
        const Rgb own = camera == 0 ? Rgb{0.34F, 0.3F, 0.24F} : Rgb{0.08F, 0.1F, 0.12F};
        return (in_strip ? Rgb::all(0.18F) : own * (0.6F + 0.2F * static_cast<float>((x + 2 * y) % 5))) * light;
      };
    }
  }

  /// `each_set` may change the scene.
  std::vector<Moment> run_in(const std::string& mode, int sets, const Changes& changes = {},
                             const std::function<void(std::int64_t)>& each_set = {}) {
    const Rig rig = rig_on(board,
                           fmt::format(R"(
group.mode = '{}'
defaults.source = {{ type = 'v4l2', size = [160, 120] }}
camera = [{{ name = 'a', source.device = '/dev/video0' }}, {{ name = 'b', source.device = '/dev/video2' }}]
group.overlap = [{{ cameras = ['a', 'b'], rectangles = [[120, 0, 40, 120], [0, 0, 40, 120]] }}]
)",
                                       mode),
                           changes);
    std::vector<Moment> moments;
    run(rig, sets, [&](const FrameSet& set) {
      Moment& moment = moments.emplace_back(moments.empty() ? Moment{} : moments.back());
      for (const int camera : {0, 1}) {
        if (const auto& picture = set.cameras[camera].picture) {
          moment.strip[camera] = {};
          for (int y = 0; y < 120; ++y) {
            moment.strip[camera] += light_at(*picture, camera == 0 ? 140 : 20, y) / 120;
          }
        }
      }
      for (const Notice& notice : set.notices) {
        notices += fmt::format("{}: {}\n", notice.camera.value_or(9), notice.text);
      }
      if (each_set) {
        each_set(set.number);
      }
    });
    return moments;
  }

  [[nodiscard]] std::int64_t control(int camera, std::uint32_t id) const {
    return board->webcams[camera]->controls.value(id);
  }

  std::shared_ptr<FakeBoard> board = webcam_board(2);
  float light = 1;
  std::string notices;
};

double largest_jump_ev(std::span<const WebcamPair::Moment> moments) {
  double largest = 0;
  for (std::size_t set = 1; set < moments.size(); ++set) {
    for (const int camera : {0, 1}) {
      largest = std::max<double>(largest,
                                 std::abs(std::log2(moments[set].strip[camera].g / moments[set - 1].strip[camera].g)));
    }
  }
  return largest;
}

TEST_CASE("each mode that pools takes webcams over, so that they agree, and gives them back") {
  const WebcamPair::Moment alone = WebcamPair().run_in("independent", 60).back();
  CHECK_GT(alone.level_gap_ev(), 1);
  CHECK_GT(alone.colour_gap_ev(), 0.6);
  for (const std::string mode : {"shared", "follow", "stitch"}) {
    INFO(mode);
    WebcamPair pair;
    std::int64_t exposure_mode = 0;
    const auto moments = pair.run_in(mode, 180, {}, [&](std::int64_t set) {
      exposure_mode += set == 100 ? pair.control(0, V4L2_CID_EXPOSURE_AUTO) : 0;
    });
    MESSAGE(fmt::format("{}: {:.3f} EV apart in level and {:.3f} in colour; alone {:.2f} and {:.2f}", mode,
                        moments.back().level_gap_ev(), moments.back().colour_gap_ev(), alone.level_gap_ev(),
                        alone.colour_gap_ev()));
    CHECK_EQ(exposure_mode, V4L2_EXPOSURE_MANUAL);
    CHECK_LE(moments.back().level_gap_ev(), 0.05);
    CHECK_LE(moments.back().colour_gap_ev(), 0.05);
    CHECK_LE(largest_jump_ev(std::span(moments).subspan(120)), 0.03);
    for (const int camera : {0, 1}) {
      for (const auto& [id, control] : pair.board->webcams[camera]->controls) {
        CHECK_EQ(control.value, control.fallback);
      }
    }
  }
}

TEST_CASE("a follower takes the leader's exposure, whatever it sees itself") {
  const auto strip_under = [](const char* leader) {
    return WebcamPair().run_in("follow", 150, {fmt::format("group.leader={}", leader)}).back().strip[0].g;
  };
  CHECK_GT(std::log2(strip_under("b") / strip_under("a")), 0.9);
}

TEST_CASE("unlike webcams have their delays, curves and gains learned, and stay together as night falls") {
  WebcamPair pair;
  pair.board->webcams[0]->gain_delay = 5;
  FakeWebcam& other = *pair.board->webcams[1];
  other.time_delay = 5;
  other.gain_delay = 2;
  other.gain = [](double code) { return std::pow(10, 0.1 * code / 20); };
  const auto moments = pair.run_in(
      "shared", 600, {}, [&](std::int64_t set) { pair.light *= set > 120 && set <= 420 ? std::exp2(-4.F / 300) : 1; });
  CHECK_HAS(pair.notices, "0: is taken over by the group: its exposure answers after 3 frames, with a contrast of 1.1");
  CHECK_HAS(pair.notices, "1: is taken over by the group: its exposure answers after 5 frames, with a contrast of 1.1");
  const auto dusk = std::span(moments).subspan(120);
  const double worst_gap = std::ranges::max(dusk, {}, &WebcamPair::Moment::level_gap_ev).level_gap_ev();
  MESSAGE(fmt::format("at worst {:.3f} EV apart, at the end {:.3f}; the largest jump is {:.3f} EV", worst_gap,
                      moments.back().level_gap_ev(), largest_jump_ev(dusk)));
  CHECK_LE(worst_gap, 0.12);
  CHECK_LE(largest_jump_ev(dusk), 0.1);
  CHECK_NEAR(std::log2(moments.back().strip[0].g / moments[120].strip[0].g), 0, 0.25);
}

TEST_CASE("after a step of the light, webcams settle together and without overshoot") {
  for (const float factor : {4.F, 0.25F}) {
    WebcamPair pair;
    const auto moments =
        pair.run_in("shared", 240, {}, [&](std::int64_t set) { pair.light *= set == 150 ? factor : 1; });
    const auto off_ev = [&](int set) { return std::log2(moments[set].strip[0].g / moments[150].strip[0].g); };
    for (int set = 151; set < 240; ++set) {
      CHECK_GT(off_ev(set) * (factor > 1 ? 1 : -1), -0.15);
      CHECK_LE(moments[set].level_gap_ev(), 0.1);
    }
    CHECK_NEAR(off_ev(200), 0, 0.25);
  }
}

TEST_CASE("a webcam that takes writes and ignores them is given back, and one that is to be left alone is") {
  WebcamPair pair;
  pair.board->webcams[1]->obeys_exposure = false;
  pair.run_in("shared", 200, {}, [&](std::int64_t set) {
    CHECK((set < 150 || pair.control(1, V4L2_CID_EXPOSURE_AUTO) == V4L2_EXPOSURE_APERTURE_PRIORITY));
  });
  CHECK_HAS(pair.notices, "1: does not follow its exposure control, so it goes on controlling itself");

  WebcamPair spared;
  spared.run_in("shared", 30, {"camera.a.source.take_over=false"}, [&](std::int64_t /*set*/) {
    CHECK_EQ(spared.control(0, V4L2_CID_EXPOSURE_AUTO), V4L2_EXPOSURE_APERTURE_PRIORITY);
  });
}

TEST_CASE("a change of mode gives webcams back while they run, and a lost write is sent again") {
  WebcamPair pair;
  std::vector<std::int64_t> modes;
  const auto moments =
      pair.run_in("shared", 260, {"change=[{set = 200, group.mode = 'independent'}]"}, [&](std::int64_t set) {
        modes.push_back(pair.control(0, V4L2_CID_EXPOSURE_AUTO));
        if (set == 120) {
          pair.light = 3;
          pair.board->webcams[0]->controls[V4L2_CID_EXPOSURE_ABSOLUTE].failing_writes = 2;
        }
      });
  CHECK_HAS(pair.notices, "0: lost a control write; it is sent again");
  CHECK_LE(moments[190].level_gap_ev(), 0.05);
  CHECK_EQ(modes[190], V4L2_EXPOSURE_MANUAL);
  CHECK_EQ(modes[210], V4L2_EXPOSURE_APERTURE_PRIORITY);
  CHECK_GT(moments.back().level_gap_ev(), 1);
}

}  // namespace
}  // namespace chorus::test
