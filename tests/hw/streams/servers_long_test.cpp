#ifdef CHORUS_WITH_GSTREAMER

#include <csignal>

#include <sys/stat.h>

#include "tests/hw/streams/loopback_servers.hpp"
#include "tests/hw/streams/watched_stream.hpp"
#include "tests/support/program.hpp"

namespace chorus::test {
namespace {

TEST_CASE("a fast MJPEG stream is decimated, and one that stalls is started again") {
  const LoopbackSocket reserved;
  MjpegServer server(reserved.port(), 50);
  WatchedStream watched(mjpeg_pipeline(reserved.port(), "is-live=true do-timestamp=true"));
  CHECK_EQ(watched.rig.cameras()[1].fps, doctest::Approx(30));
  REQUIRE_EQ(watched.rig.warnings().size(), 1);
  CHECK_HAS(watched.rig.warnings()[0], "takes the 30 fps that the rig gives it");
  watched.await_frames(15);

  server.stall();
  CHECK_HAS(watched.await_loss(), "it has sent no frame for");
  watched.await_return();
  watched.check_that_the_sets_kept_their_rate();
}

TEST_CASE("a pipeline that hangs as it starts holds up neither the other camera nor the end of the run") {
  Folder folder;
  const std::filesystem::path pipe = folder / "pipe";
  REQUIRE_EQ(mkfifo(pipe.c_str(), 0600), 0);
  // The pipe has a reader only while the rig is loaded. After that, a call to open it never returns.
  Process reader({"cat", pipe});
  const Rig rig = WatchedStream::rig_with(
      fmt::format("videotestsrc is-live=true ! video/x-raw,width=64,height=48,framerate=30/1 ! tee name=frames ! "
                  "queue ! filesink async=false sync=false location={} frames. ! queue",
                  pipe.string()));
  reader.wait();

  Engine engine({rig});
  start_all(engine, 10);
  CameraTally healthy;
  CameraTally hung;
  while (const std::optional<FrameSet> set = engine.next_set()) {
    healthy.add(*set, 0);
    hung.add(*set, 1);
  }
  CHECK_GT(healthy.delivered, 0);
  CHECK_EQ(hung.lost_as(Loss::no_frame), 10);
  engine.group().stop();
  engine.group().close();
}

#if __has_include(<gst/rtsp-server/rtsp-server.h>)

std::unique_ptr<Process> start_rtsp_server(int port, int fps) {
  const std::filesystem::path program = std::filesystem::path(program_path()).replace_filename("rtsp_server");
  auto server = std::make_unique<Process>(std::vector<std::string>{program, std::to_string(port), std::to_string(fps)});
  static_cast<void>(server->await("listening"));
  return server;
}

TEST_CASE("an RTSP stream runs at its own rate, and outlives a server that stalls, closes and returns faster") {
  const LoopbackSocket reserved;
  auto server = start_rtsp_server(reserved.port(), 15);
  WatchedStream watched(
      fmt::format("rtspsrc location=rtsp://user:secret@127.0.0.1:{}/camera protocols=tcp latency=100 ! decodebin",
                  reserved.port()));
  CHECK_LT(watched.rig.cameras()[1].fps, 20);
  watched.await_frames(10);
  CHECK_GT(watched.stream.lost_as(Loss::not_due), 0);

  server->signal(SIGSTOP);
  CHECK_HAS(watched.await_loss(), "it has sent no frame for");
  server->signal(SIGCONT);
  watched.await_return();

  server.reset();
  watched.await_loss();
  server = start_rtsp_server(reserved.port(), 60);
  watched.await_return();
  watched.await([&] { return watched.stream.notices_with("has a source that went from") > 0; });
  CHECK_EQ(watched.stream.notices_with("secret"), 0);
  watched.check_that_the_sets_kept_their_rate();

  // The run must end, though the server answers no request to stop.
  server->signal(SIGSTOP);
  watched.engine.group().stop();
  watched.engine.group().close();
}

#else

TEST_CASE("RTSP is not tested without libgstrtspserver-1.0-dev" * doctest::skip()) {}

#endif

}  // namespace
}  // namespace chorus::test

#endif
