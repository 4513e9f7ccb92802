#include "chorus/group/rig.hpp"
#include "chorus/hw/devices.hpp"
#include "chorus/hw/pictures.hpp"
#include "chorus/hw/raw_frames.hpp"
#include "hw/src/devices/builtin_devices.hpp"
#include "tests/support/checks.hpp"
#include "tests/support/kernel/boards.hpp"

namespace chorus::test {
namespace {

/// The keys that a rig's warnings call idle, in order and with a space after each.
std::string idle_keys(const Folder& folder, const std::string& text) {
  const Rig rig = Rig::parse(text, folder / "rig.toml", builtin_devices(1, small_board()));
  std::string keys;
  for (const std::string& warning : rig.warnings()) {
    if (const std::size_t end = warning.rfind(" does nothing"); end != std::string::npos) {
      const std::size_t start = warning.rfind(' ', end - 1) + 1;
      keys += warning.substr(start, end + 1 - start);
    }
  }
  return keys;
}

TEST_CASE("keys of a source that make no difference to its frames are warned of, and no others") {
  Folder folder;
  write_png(folder / "a.png", Image({PixelLayout::rgb, {16, 16}}));
  write_raw(folder / "a.rkraw", {Image({PixelLayout::bayer, {16, 16}, 12})});
  folder.write("a.yuyv", std::string(512, '\0'));
  folder.write("a.raw", std::string(1536, '\0'));
  const std::string raw = "type='files', path='a.raw', size=[16,16], bayer='RGGB', ";
  const std::string v4l2 = "type='v4l2', device='csi capture', sensor_device='imx219 1-0010'";
  for (const auto& [source, keys] : std::vector<std::pair<std::string, std::string>>{
           {"type='files', path='a.png'", ""},
           {"type='files', path='a.png', bits=12, stride=64", "source.bits source.stride "},
           {"type='files', path='a.yuyv', size=[16,16], yuv_range='full', bayer='RGGB'", "source.bayer "},
           {raw + "bits=12, align='high', endian='big', exposure_us=100", ""},
           {raw + "bits=12, packing='mipi', endian='big'", "source.endian "},
           {raw + "bits=8, packing='mipi', yuv_matrix='bt709'", "source.yuv_matrix source.packing "},
           {raw + "bits=16, align='high', endian='big', hdr_ratio=4", "source.hdr_ratio source.align "},
           {"type='files', path='a.rkraw', exposure_us=100, stride=64", "source.exposure_us source.stride "},
           {v4l2, ""},
           {v4l2 + ", align='high'", "source.align "},
           {"type='sim', size=[16,16], truth.defocus_px=3", "source.truth.defocus_px "}}) {
    const std::string& name = source;
    INFO(name);
    CHECK_EQ(idle_keys(folder, "[[camera]]\nname='a'\nfps=25\nsource={" + source + "}"), keys);
  }
}

TEST_CASE("keys of the scene and events that no camera of the rig follows are warned of once") {
  Folder folder;
  write_png(folder / "a.png", Image({PixelLayout::rgb, {16, 16}}));
  const std::string file = "[[camera]]\nname='f'\nsource={type='files', path='a.png'}\n";
  const std::string sim = "[[camera]]\nname='s'\nsource={type='sim', size=[16,16]}\n";
  const std::string light = "scene.luminance=10\n[[event]]\nat=1\nlight_ev=1\n";
  CHECK_EQ(idle_keys(folder, light + file), "[scene] [[event]] ");
  CHECK_EQ(idle_keys(folder, light + sim + file), "");
  CHECK_EQ(idle_keys(folder, light + file + sim), "");
  CHECK_EQ(idle_keys(folder, "scene.flicker_depth=0.3\n" + sim + file), "scene.flicker_depth ");
  CHECK_EQ(idle_keys(folder, "scene={flicker_depth=0.3, mains_hz=50}\n" + sim), "");
  const std::string subject = "scene.subject=0.5\n[[event]]\nat=1\nsubject=1\n";
  CHECK_EQ(idle_keys(folder, subject + sim), "scene.subject event.subject ");
  CHECK_EQ(idle_keys(folder, subject + sim + "motors.focus={}\n" + file), "");
  CHECK_EQ(idle_keys(folder, "[[event]]\nat=1\nheadlight=9\ncamera='f'\n" + file + sim), "event.headlight ");
}

}  // namespace
}  // namespace chorus::test
