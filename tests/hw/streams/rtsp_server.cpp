// rtsp_server PORT FPS: serves a grey H.264 stream at rtsp://127.0.0.1:PORT/camera, until it is killed.

#include <cstdio>
#include <string>

#include <gst/rtsp-server/rtsp-server.h>

int main(int count, char** words) {
  if (count != 3) {
    return 2;
  }
  gst_init(nullptr, nullptr);
  GstRTSPServer* server = gst_rtsp_server_new();
  gst_rtsp_server_set_address(server, "127.0.0.1");
  gst_rtsp_server_set_service(server, words[1]);

  const std::string pipeline =
      std::string("( videotestsrc is-live=true pattern=solid-color foreground-color=0xff808080") +
      " ! video/x-raw,format=I420,width=64,height=48,framerate=" + words[2] +
      "/1 ! x264enc tune=zerolatency key-int-max=10 threads=1 ! rtph264pay name=pay0 pt=96 )";
  GstRTSPMediaFactory* factory = gst_rtsp_media_factory_new();
  gst_rtsp_media_factory_set_launch(factory, pipeline.c_str());
  gst_rtsp_mount_points_add_factory(gst_rtsp_server_get_mount_points(server), "/camera", factory);
  if (gst_rtsp_server_attach(server, nullptr) == 0) {
    return 1;
  }
  std::puts("listening");
  std::fflush(stdout);
  g_main_loop_run(g_main_loop_new(nullptr, FALSE));
}
