#pragma once

#include <sstream>

#include "tests/hw/playback/bar_codes.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/program.hpp"

// Clips that ffmpeg makes for a test.
namespace chorus::test {

/// Runs a program. `arguments` are divided at spaces.
inline std::string stdout_of(const std::string& arguments) {
  std::vector<std::string> words;
  std::istringstream text(arguments);
  for (std::string word; text >> word;) {
    words.push_back(word);
  }
  const Outcome outcome = Process(words).wait();
  REQUIRE_MESSAGE(outcome.status == 0, arguments, ": ", outcome.err);
  return outcome.out;
}

/// Encodes pictures at 30 fps. `outputs` are the options and the name of each clip; one run makes them all.
inline void encode_clips(Folder& folder, const std::vector<Image>& pictures,
                         const std::vector<std::pair<std::string, std::string>>& outputs,
                         const std::string& inputs = "") {
  std::string pixels;
  for (const Image& picture : pictures) {
    pixels.append(reinterpret_cast<const char*>(picture.row(0)), picture.format().bytes());
  }
  const Size size = pictures.front().size();
  std::string command = fmt::format("ffmpeg -v error -y -f rawvideo -pix_fmt rgb24 -s {}x{} -r 30 -i {} {}", size.width,
                                    size.height, folder.write("pictures.rgb", pixels).string(), inputs);
  for (const auto& [options, name] : outputs) {
    command += fmt::format(" -threads 1 {} {}", options, (folder / name).string());
  }
  stdout_of(command);
}

[[nodiscard]] inline std::vector<Image> bar_codes(int count) {
  std::vector<Image> pictures;
  pictures.reserve(static_cast<std::size_t>(count));
  for (int number = 0; number < count; ++number) {
    pictures.push_back(bar_code(number));
  }
  return pictures;
}

/// A key frame every 8, and in between the B-frames that `-bf` asks for.
inline const std::string h264_options = "-c:v libx264 -pix_fmt yuv420p -g 8 -x264-params b-adapt=0:scenecut=0 ";
inline const std::string h265_options = "-c:v libx265 -pix_fmt yuv420p -x265-params log-level=none:pools=none ";
inline const std::string mjpeg_options = "-c:v mjpeg -pix_fmt yuvj420p -q:v 2 ";

[[nodiscard]] inline std::string without_frames(int first, int last) {
  return fmt::format("-vf select='not(between(n,{},{}))' -fps_mode passthrough ", first, last);
}

/// What `screen` shows of a camera that has all its frames, but for some sets in which it is missing.
[[nodiscard]] inline std::string numbers_but(int count, std::string_view reason = "", int first = 0, int last = -1) {
  std::string text;
  for (int set = 0; set < count; ++set) {
    text += (set > 0 ? " " : "") + (set >= first && set <= last ? std::string(reason) : std::to_string(set));
  }
  return text;
}

[[nodiscard]] inline Rig clips_rig(const std::vector<std::filesystem::path>& clips, const Changes& changes = {}) {
  return rig_of(footage_rig(clips, "gstreamer"), changes);
}

inline constexpr std::string_view pipeline_camera = "[[camera]]\nname = 'a'\nsource.type = 'gstreamer'\n";

[[nodiscard]] inline Rig pipeline_rig(const std::string& pipeline, Changes changes = {}) {
  changes.push_back("camera.a.source.pipeline=" + pipeline);
  return rig_of(pipeline_camera, changes);
}

[[nodiscard]] inline std::string warnings_of_rig(const Rig& rig) {
  return fmt::format("{}", fmt::join(rig.warnings(), "\n"));
}

}  // namespace chorus::test
