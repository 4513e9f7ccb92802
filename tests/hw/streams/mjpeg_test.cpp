#ifdef CHORUS_WITH_GSTREAMER

#include "tests/hw/streams/loopback_servers.hpp"
#include "tests/hw/streams/watched_stream.hpp"

namespace chorus::test {
namespace {

TEST_CASE("plain MJPEG over HTTP is live, loses only the frame that is cut, and comes back after its server") {
  const LoopbackSocket reserved;
  auto server = std::make_unique<MjpegServer>(reserved.port(), 15);
  WatchedStream watched(mjpeg_pipeline(reserved.port()));
  CHECK(watched.rig.cameras()[1].live);
  watched.await_frames(3);

  const int connections = server->connections();
  // On a busy machine a frame may come in a burst, and be skipped.
  watched.await([&, cut_at = 0]() mutable {
    if (watched.stream.delivered >= cut_at) {
      server->cut_a_frame();
      cut_at = watched.stream.delivered + 15;
    }
    return watched.stream.lost_as(Loss::corrupt) > 0;
  });
  watched.await_frames(3);
  CHECK_EQ(server->connections(), connections);
  CHECK_EQ(watched.stream.notices_with("has lost"), 0);

  server.reset();
  watched.await_loss();
  server = std::make_unique<MjpegServer>(reserved.port(), 15);
  watched.await_return();
  CHECK_EQ(watched.stream.notices_with("has lost"), 1);
  watched.check_that_the_sets_kept_their_rate();
}

TEST_CASE("a file over HTTP is no live stream") {
  const LoopbackSocket reserved;
  const MjpegServer server(reserved.port(), 100, 6);
  CHECK_FALSE(WatchedStream::rig_with(mjpeg_pipeline(reserved.port())).cameras()[1].live);
}

}  // namespace
}  // namespace chorus::test

#endif
