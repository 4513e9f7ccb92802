// The plug-in as it is built, through gst-launch-1.0.
#ifdef CHORUS_WITH_GSTREAMER

#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/program.hpp"
#include "tests/support/views.hpp"

namespace chorus::test {
namespace {

constexpr std::array cart_cameras{"front", "left", "back", "right"};

/// In a folder, with `$RIG` and `$PICTURES` for the cart's.
void run_with_plugin(const Folder& folder, const std::string& script) {
  const std::filesystem::path plugins = std::filesystem::path(program_path()).parent_path() / "../lib/gstreamer-1.0";
  const Outcome outcome =
      Process(
          {"timeout", "200", "bash", "-ec",
           R"(cd "$1"; export GST_PLUGIN_PATH=$2 GST_REGISTRY=$1/registry G_DEBUG=fatal-warnings RIG=$3 PICTURES=$4; )" +
               script,
           "-", folder / "", plugins, data_path("rigs/cart.toml"), data_path("data/rig-cart")})
          .wait();
  REQUIRE_MESSAGE(outcome.status == 0, outcome.out, outcome.err);
}

TEST_CASE("gst-launch-1.0 takes the cart's pictures through chorusmatch to within 1.1 of the seam of a run") {
  NEEDS_DATA();
  const Folder folder;
  std::string launch = R"(gst-launch-1.0 chorusmatch name=m rig="$RIG")";
  for (const char* camera : cart_cameras) {
    launch += fmt::format(
        R"( filesrc location="$PICTURES/{0}.jpg" ! jpegdec ! m.sink_{0} m.src_{0} ! queue ! videoconvert ! video/x-raw,format=RGB ! pngenc ! filesink location={0}.png)",
        camera);
  }
  run_with_plugin(folder, launch);
  REQUIRE_EQ(chorus({"run", data_path("rigs/cart.toml"), "--out", folder / "run"}).status, 0);
  const Verdict element = judge_seams(data_path("rigs/cart.toml"), folder / "");
  const Verdict program = judge_seams(data_path("rigs/cart.toml"), folder / "run");
  MESSAGE(fmt::format("{:.3f} beside {:.3f}", element.median, program.median));
  CHECK_LE(element.median, 1.1 * program.median);
  CHECK_EQ(broken_limits(element), "");
}

TEST_CASE("gst-launch-1.0 takes four clips through chorusview to a clip of the view that a run makes") {
  NEEDS_DATA();
  const Folder folder;
  std::string script;
  std::string launch =
      R"(gst-launch-1.0 chorusview name=v rig="$RIG" ! video/x-raw,width=600,height=700 ! x264enc pass=qual quantizer=10 ! mp4mux ! filesink location=view.mp4)";
  for (const char* camera : cart_cameras) {
    script += fmt::format(
        R"(ffmpeg -v error -loop 1 -i "$PICTURES/{0}.jpg" -frames:v 12 -vf scale=out_range=tv:out_color_matrix=bt709 -pix_fmt yuv420p -colorspace bt709 -color_range tv -crf 12 -preset ultrafast {0}.mp4; )",
        camera);
    launch += fmt::format(" filesrc location={0}.mp4 ! decodebin ! v.sink_{0}", camera);
  }
  run_with_plugin(folder, script + launch + "; ffmpeg -v error -i view.mp4 %d.png");
  CHECK(exists(folder / "12.png"));
  CHECK_FALSE(exists(folder / "13.png"));
  REQUIRE_EQ(chorus({"run", data_path("rigs/cart.toml"), "--frames", "12", "--set", "view.size=[600, 700]", "--out",
                     folder / "run"})
                 .status,
             0);
  CHECK_LE(difference_between(read_picture(folder / "12.png"), read_picture(folder / "run/view.png")).mean, 3);
}

}  // namespace
}  // namespace chorus::test

#endif
