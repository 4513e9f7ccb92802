#pragma once

#include "tests/hw/streams/set_tally.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/colour_bars.hpp"
#include "tests/support/rigs.hpp"

namespace chorus::test {

/// A rig of 30 fps on the real clock, with a simulated camera and a stream of grey frames.
class WatchedStream {
 public:
  explicit WatchedStream(const std::string& pipeline) : rig(rig_with(pipeline)), engine({rig}) { start_all(engine); }

  // The long deadline lets a busy machine be late.
  [[nodiscard]] static Rig rig_with(const std::string& pipeline) {
    return rig_of(R"(
defaults.deadline_ms = 1000
[[camera]]
name = "healthy"
source = { type = "sim", size = [64, 48] }
[[camera]]
name = "stream"
source.type = "gstreamer"
)",
                  {"camera.stream.source.pipeline=" + pipeline});
  }

  /// Takes sets until `happened`. Fails after a minute.
  void await(const std::function<bool()>& happened) {
    const auto end = std::chrono::steady_clock::now() + std::chrono::minutes(1);
    while (!happened() && std::chrono::steady_clock::now() < end) {
      if (const std::optional<FrameSet> set = engine.next_set(std::chrono::seconds(1))) {
        healthy.add(*set, 0);
        stream.add(*set, 1);
        const auto& picture = set->cameras[1].picture;
        blank_pictures += picture && codes_at(*picture, 32, 24)[1] < 32 ? 1 : 0;
      }
    }
    REQUIRE_MESSAGE(happened(), stream.text());
  }

  void await_frames(int frames) {
    await([this, wanted = stream.delivered + frames] { return stream.delivered >= wanted; });
  }

  /// Waits for the next notice of a lost stream, and then for the healthy camera to go on. Returns the notice.
  std::string await_loss() {
    constexpr std::string_view words = "has lost its stream";
    await([&, before = stream.notices_with(words)] { return stream.notices_with(words) > before; });
    await([this, wanted = healthy.delivered + 5] { return healthy.delivered >= wanted; });
    return *std::find_if(stream.notices.rbegin(), stream.notices.rend(),
                         [&](const std::string& notice) { return notice.starts_with(words); });
  }

  void await_return() {
    await([this] { return stream.notices_with("has restarted") == stream.notices_with("has lost its stream"); });
    await_frames(5);
  }

  /// A busy machine may cost any camera a frame, but only a stream that moves the sets causes these losses.
  void check_that_the_sets_kept_their_rate() const {
    INFO(healthy.text());
    CHECK_EQ(healthy.lost_as(Loss::not_due) + healthy.lost_as(Loss::clock_drift), 0);
    CHECK_EQ(engine.group().status().cameras[0].dropped[Loss::surplus], 0);
    CHECK_EQ(blank_pictures, 0);
  }

  Rig rig;
  Engine engine;
  CameraTally healthy;
  CameraTally stream;
  int blank_pictures = 0;
};

}  // namespace chorus::test
