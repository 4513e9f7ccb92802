#ifdef CHORUS_WITH_GSTREAMER

#include "tests/hw/clips/made_clips.hpp"
#include "tests/support/dice.hpp"

namespace chorus::test {
namespace {

struct StoredPacket {
  int frame = 0;
  std::size_t size = 0;
  std::size_t position = 0;
};

/// In the order of decoding, as ffprobe finds them in an MP4 of 30 fps.
std::vector<StoredPacket> packets_in(const std::filesystem::path& clip) {
  std::istringstream probed(
      stdout_of("ffprobe -v error -show_entries packet=pts_time,size,pos -of default=nw=1:nk=1 " + clip.string()));
  std::vector<StoredPacket> packets;
  StoredPacket packet;
  for (double time = 0; probed >> time >> packet.size >> packet.position;) {
    packet.frame = static_cast<int>(std::lround(time * 30));
    packets.push_back(packet);
  }
  return packets;
}

/// Bar codes under some noise, so that each packet has data to lose.
std::vector<Image> noisy_bar_codes(int count) {
  Dice dice(1);
  std::vector<Image> pictures = bar_codes(count);
  for (Image& picture : pictures) {
    for (std::uint8_t& byte : std::span(picture.row(0), picture.format().bytes())) {
      byte = static_cast<std::uint8_t>(byte + dice.whole(-30, 30));
    }
  }
  return pictures;
}

TEST_CASE("a JPEG that is cut in its header or in its data costs that frame, wherever it is") {
  const std::vector<Image> pictures = noisy_bar_codes(8);
  for (const auto& cut : {std::pair{3, 3}, {0, 0}, {7, 7}, {0, 2}, {4, 7}}) {
    Folder folder;
    for (int frame = 0; frame < 8; ++frame) {
      std::string jpeg = encode_jpeg(pictures[frame], 90);
      if (frame >= cut.first && frame <= cut.second) {
        // The last kind has a closing marker again, so only its codes give it away.
        const std::array kinds{jpeg.substr(0, 300), jpeg.substr(0, jpeg.size() - 200),
                               jpeg.substr(0, jpeg.size() - 200) + "\xFF\xD9"};
        jpeg = kinds[frame % 3];
      }
      folder.write(fmt::format("{}.jpg", frame), jpeg);
    }
    const std::string files = folder / "%d.jpg";
    stdout_of(fmt::format("ffmpeg -v quiet -framerate 30 -i {} -c copy {} -c copy {}", files,
                          (folder / "a.avi").string(), (folder / "a.mkv").string()));
    const std::string expected = numbers_but(8, "corrupt", cut.first, cut.second);
    const Screening shown = screen(clips_rig({folder / "a.avi", folder / "a.mkv"}), 8);
    CHECK_EQ(shown.cameras[0], expected);
    CHECK_EQ(shown.cameras[1], expected);
    CHECK_HAS(shown.notices, ("a has a damaged frame: " + (folder / "a.avi").string()).c_str());
    CHECK_EQ(screen(pipeline_rig("multifilesrc location=" + files + " caps=image/jpeg ! jpegdec"), 8).cameras[0],
             expected);
  }
}

TEST_CASE("a damaged H.264 packet costs its frame and those built on it, and every other frame is as it was") {
  Folder folder;
  encode_clips(folder, noisy_bar_codes(20), {{h264_options + "-qp 20", "whole.mp4"}});
  const std::string whole = contents(folder / "whole.mp4");
  const std::vector<StoredPacket> packets = packets_in(folder / "whole.mp4");
  for (const std::size_t index : {1, 3, 8, 10, 19}) {
    const StoredPacket& packet = packets[index];
    std::vector<std::filesystem::path> clips{folder / "whole.mp4"};
    // From its length on, from its slice header on, and from the middle of its data.
    for (const std::size_t kept : {std::size_t{0}, std::size_t{5}, packet.size / 2}) {
      clips.push_back(folder.write(
          fmt::format("{}.mp4", kept),
          std::string(whole).replace(packet.position + kept, packet.size - kept, packet.size - kept, '\0')));
    }
    run(clips_rig(clips), 20, [&](const FrameSet& set) {
      for (std::size_t camera = 1; camera < clips.size(); ++camera) {
        INFO("packet ", index, ", kind ", camera, ", set ", set.number);
        const CameraFrame& frame = set.cameras[camera];
        CHECK((frame.picture ? *frame.picture == *set.cameras[0].picture : frame.loss == Loss::corrupt));
        CHECK((set.number != packet.frame || !frame.picture));
        // Without a key frame, the decoder also loses the order of the frame before it.
        const bool is_spared = set.number / 8 != packet.frame / 8 && (packet.frame != 8 || set.number != 7);
        CHECK((!is_spared || frame.picture));
      }
    });
  }
}

TEST_CASE("a chunk of an AVI that is all zeros is corrupt, and moves no frame to another set") {
  for (const auto& entry : {std::pair{"-bf 0", 5}, {"-bf 3", 3}}) {
    Folder folder;
    encode_clips(folder, bar_codes(16), {{h264_options + entry.first, "whole.avi"}});
    std::istringstream probed(stdout_of("ffprobe -v error -show_entries packet=size,pos -of default=nw=1:nk=1 " +
                                        (folder / "whole.avi").string()));
    StoredPacket packet;
    for (int index = 0; index <= 5; ++index) {
      probed >> packet.size >> packet.position;
    }
    const auto clip =
        folder.write("a.avi", contents(folder / "whole.avi").replace(packet.position, packet.size, packet.size, '\0'));
    CHECK_EQ(screen(clips_rig({clip}), 16).cameras[0], numbers_but(16, "corrupt", entry.second, 7));
  }
}

TEST_CASE("a damaged frame that no other refers to costs only itself") {
  Folder folder;
  encode_clips(folder, noisy_bar_codes(12), {{h264_options + "-qp 20 -bf 1", "whole.mp4"}});
  const StoredPacket packet = packets_in(folder / "whole.mp4")[2];
  REQUIRE_EQ(packet.frame, 1);
  const std::size_t half = packet.size / 2;
  const auto clip =
      folder.write("a.mp4", contents(folder / "whole.mp4").replace(packet.position + half, half, half, '\0'));
  CHECK_EQ(screen(clips_rig({clip}), 12).cameras[0], numbers_but(12, "corrupt", 1, 1));
}

TEST_CASE("frames that refer to a packet which the clip lacks are corrupt until the next key frame") {
  Folder folder;
  encode_clips(folder, bar_codes(12), {{h264_options + "-bf 0 -bsf:v noise=drop=eq(n\\,3)", "a.mkv"}});
  CHECK_EQ(screen(clips_rig({folder / "a.mkv"}), 12).cameras[0], "0 1 2 gap corrupt corrupt corrupt corrupt 8 9 10 11");
}

TEST_CASE("a file that is cut off plays up to the cut") {
  Folder folder;
  const std::string plain = h264_options + "-qp 10 -bf 0 ";
  const std::vector<std::pair<std::string, std::string>> recipes{
      {plain + "-movflags faststart", "a.mp4"},
      {plain + "-movflags frag_keyframe+empty_moov", "b.mp4"},
      {plain, "a.mkv"},
      {plain, "a.ts"},
      {plain, "a.h264"},
      {mjpeg_options, "a.avi"}};
  encode_clips(folder, noisy_bar_codes(40), recipes);
  std::vector<std::filesystem::path> clips;
  for (const auto& recipe : recipes) {
    const std::string bytes = contents(folder / recipe.second);
    clips.push_back(folder.write("cut-" + recipe.second, bytes.substr(0, bytes.size() * 2 / 3)));
    clips.push_back(folder / recipe.second);
  }
  run(clips_rig(clips), 40, [&](const FrameSet& set) {
    for (std::size_t cut = 0; cut < clips.size(); cut += 2) {
      INFO(clips[cut].string(), ", set ", set.number);
      const CameraFrame& frame = set.cameras[cut];
      CHECK((frame.picture ? *frame.picture == *set.cameras[cut + 1].picture : set.number >= 20));
      CHECK((set.number < 30 || frame.loss == Loss::ended));
    }
  });
}

TEST_CASE("GStreamer's errors name the camera, the file or element, and the likely cause") {
  Folder folder;
  encode_clips(folder, bar_codes(4),
               {{h264_options + "-an", "a.mp4"}, {"-map 1:a", "sound.mkv"}, {mjpeg_options + "-an", "a.avi"}},
               "-f lavfi -i sine=duration=0.2");
  const std::string mp4 = contents(folder / "a.mp4");
  std::string unknown = contents(folder / "a.avi");
  for (std::size_t at = 0; (at = unknown.find("MJPG")) != std::string::npos;) {
    unknown.replace(at, 4, "QQQQ");
  }
  const std::vector<std::array<std::string, 3>> cases{
      {"path=" + folder.write("text.mp4", "no video at all").string(), "text.mp4", "not a video"},
      {"path=" + folder.write("empty.mp4", "").string(), "empty.mp4", "not a video"},
      {"path=" + folder.write("open.mp4", mp4.substr(0, mp4.find("moov") - 4)).string(), "open.mp4", "cut short"},
      {"path=" + (folder / "sound.mkv").string(), "sound.mkv", "holds no video"},
      {"path=" + folder.write("odd.avi", unknown).string(), "odd.avi", "no plug-in reads video/x-avi-unknown"},
      {"pipeline=filesrc location=" + (folder / "absent").string() + " ! decodebin", "filesrc", "no such file"},
      {"pipeline=videotestsrc ! avdec_nothing", "avdec_nothing", "install gstreamer1.0-libav"},
      {"pipeline=filesrc location=" + (folder / "a.avi").string() + " ! avidemux ! jpegdec ! video/x-raw,width=99",
       "it gives image/jpeg", "jpegdec takes"}};
  for (const auto& parts : cases) {
    const std::string refusal = refusal_of(pipeline_camera, {"camera.a.source." + parts[0]});
    CHECK_HAS(refusal, "camera \"a\"");
    CHECK_HAS(refusal, parts[1].c_str());
    CHECK_HAS(refusal, parts[2].c_str());
    CHECK_EQ(refusal.find("Internal data stream error"), std::string::npos);
  }
}

TEST_CASE("a sink that cannot take its pictures says what it got and what it takes") {
  Folder folder;
  const std::string rig = plain_rig(1) + "[[sink]]\npicture = 'c0'\npipeline = 'video/x-raw,width=32 ! fakesink'\n";
  const Outcome outcome = chorus({"run", folder.write("rig.toml", rig), "--frames", "3"});
  CHECK_EQ(outcome.status, 1);
  for (const char* part : {"sink of \"c0\"", "not-negotiated", "format=NV12", "width=32"}) {
    CHECK_HAS(outcome.err, part);
  }
}

}  // namespace
}  // namespace chorus::test

#endif
