#include "tests/support/parsers.hpp"

#include <array>
#include <sstream>

#include <fmt/format.h>

#include "apps/src/control/routes.hpp"
#include "apps/src/http/gate.hpp"
#include "apps/src/output/console.hpp"
#include "chorus/hw/raw_frames.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/tuning/tuning_file.hpp"
#include "core/internal/tuning/writer.hpp"
#include "core/src/colour/cube.hpp"
#include "group/internal/rig_spec.hpp"
#include "hw/internal/codecs.hpp"
#include "hw/internal/mat.hpp"
#include "hw/src/files/name_stamps.hpp"
#include "hw/src/files/sequence.hpp"
#include "hw/src/formats/mjpeg.hpp"
#include "hw/src/formats/rkraw.hpp"
#include "hw/src/gstreamer/mp4_header.hpp"
#include "hw/src/gstreamer/packet_checks.hpp"
#include "hw/src/recording/track.hpp"
#include "tests/support/files.hpp"
#include "tests/support/mosaics.hpp"
#include "tests/support/picture_parsers.hpp"
#include "tests/support/rigs.hpp"
#include "tests/support/specimens.hpp"

namespace chorus::test {
namespace {

using Seeds = std::vector<std::string>;

std::filesystem::path as_file(std::string_view name, std::string_view bytes) {
  static Folder folder;
  return folder.write(name, bytes);
}

std::string fixture(const std::string& name) { return contents(source_path("tests/fixtures/" + name)); }

Image small_mosaic() {
  return mosaic_of({16, 8}, {[](float u, float v) { return Rgb{u, v, 0.5F} * 0.5F; }});
}

void feed_rkraw(std::string_view bytes) { static_cast<void>(develop(read_raw(as_file("a.rkraw", bytes)))); }

// The first four bytes choose the layout.
void feed_packed(std::string_view bytes) {
  const auto choice = [&](std::size_t at, unsigned count) {
    return at < bytes.size() ? static_cast<unsigned char>(bytes[at]) % count : 0;
  };
  constexpr std::array options{"packing=none", "packing=mipi", "packing=rockchip", "align=high",      "endian=big",
                               "stride=40",    "format=nv12",  "format=uyvy",      "hdr_exposures=2", "format=i420",
                               "format=nv21",  "format=yv12",  "format=yuyv"};
  static_cast<void>(read_raw(
      as_file("a.raw", bytes.substr(std::min<std::size_t>(4, bytes.size()))),
      {"bayer=rggb", fmt::format("size=[{},8]", 8 + 2 * choice(0, 16)), fmt::format("bits={}", 8 + choice(1, 9)),
       options[choice(2, options.size())], options[choice(3, options.size())]}));
}

// A name on each line. The first also serves as a sequence's pattern, a pipeline, and an address to listen on.
void feed_names(std::string_view bytes) {
  constexpr std::size_t longest_name = 255;
  std::vector<std::string> names;
  while (!bytes.empty()) {
    const std::string_view line = bytes.substr(0, bytes.find('\n'));
    names.emplace_back(line.substr(0, longest_name));
    bytes.remove_prefix(std::min(bytes.size(), line.size() + 1));
  }
  if (names.empty()) {
    return;
  }
  static_cast<void>(hide_secrets(names.front()));
  if (std::optional<NameStamps> stamps = find_stamps(names)) {
    std::ranges::sort(stamps->values);
    static_cast<void>(guess_time_unit(stamps->values, Seconds{1.0 / 30}));
  }
  try {
    static_cast<void>(admission(parse_listen_address(names.front()), {names.back(), names.front(), names.back()}));
  } catch (const InputError&) {
    // It is no address, and may still be a pattern.
  }
  static Folder folder;
  static const std::array files{folder.write("a0001.png", ""), folder.write("a2.png", ""), folder.write("1.5.png", "")};
  // The pattern stays within that folder.
  if (const std::string& pattern = names.front();
      pattern.find('/') == std::string::npos && !pattern.starts_with("..")) {
    static_cast<void>(list_sequence(files.front().parent_path() / pattern));
  }
}

Seeds name_seeds() {
  return {"a%04d.png\na0002\n",
          "1403636579763555584\n1403636579813555456\n",
          "1305031102.175304\n1305031102.211214\n",
          "cam1_2024-02-29T23-59-59.950\ncam1_2024-03-01T00-00-00.000\n",
          "f33\nf67\nf100\n",
          "src location=rtsp://a:b@c/d?e user-pw=\"f g\"\n",
          "[::1]:8080\nlocalhost:8080\n"};
}

// A sensor description or learned corrections, as a rig names them.
void feed_description(std::string_view bytes) {
  const std::string path = as_file("described.toml", bytes).string();
  const bool learned = bytes.find("[[camera]]") != std::string_view::npos;
  run(rig_of(
          "group.mode = 'stitch'\n"
          "group.overlap = [{cameras = ['left', 'right'], rectangles = [[8, 0, 8, 16], [0, 0, 8, 16]]}]\n"
          "defaults.source = {type = 'sim', size = [16, 16]}\n[[camera]]\nname = 'left'\n[[camera]]\nname = 'right'\n",
          {(learned ? "group.stitch.learned=" : "defaults.sensor=") + path}),
      2);
}

Seeds description_seeds() {
  return {fixture("v1/learned.toml"), contents(source_path("configs/sensors/imx290.toml")),
          contents(source_path("configs/sensors/imx219.toml")), contents(source_path("configs/sensors/ar0521.toml"))};
}

// What is read of a clip ahead of GStreamer: an MP4's header, or a packet of H.264, H.265 or JPEG.
void feed_clip_header(std::string_view bytes) {
  std::istringstream file{std::string(bytes)};
  static_cast<void>(read_mp4_video_tracks(file));
  std::istringstream same_file{std::string(bytes)};
  static_cast<void>(is_mp4_without_index(same_file));
  const std::span packet(reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size());
  for (std::size_t length_bytes = 0; length_bytes <= 4; ++length_bytes) {
    for (const bool hevc : {false, true}) {
      static_cast<void>(is_disposable_picture(packet, {hevc, length_bytes}));
      static_cast<void>(has_zeros_in_slice(packet, {hevc, length_bytes}));
    }
  }
  static_cast<void>(ends_as_jpeg(packet));
  static_cast<void>(JpegChecker().damage_in(packet));
}

void feed_webcam_frame(std::string_view bytes) {
  Image frame(mjpeg_format({16, 16}));
  decode_mjpeg({reinterpret_cast<const std::uint8_t*>(bytes.data()), bytes.size()}, frame);
}

Seeds webcam_frame_seeds() { return {encode_jpeg(Image({PixelLayout::rgb, {16, 16}}), 50)}; }

Seeds clip_header_seeds() {
  const auto box = [](const char* type, const std::string& content) {
    return big_endian(4, {std::ssize(content) + 8}) + type + content;
  };
  const std::string header =
      box("tkhd", std::string(40, '\0') + big_endian(4, {0, 65536, 0, -65536, 0, 0, 0, 0, 1 << 30, 0, 0}));
  const std::string entry =
      box("avc1", std::string(78, '\0') + box("colr", "nclx" + big_endian(2, {1, 1, 1}) + '\x80'));
  const std::string media =
      box("hdlr", std::string(8, '\0') + "vide") + box("minf", box("stbl", box("stsd", big_endian(4, {0, 1}) + entry)));
  return {box("ftyp", "isom") + box("moov", box("trak", header + box("mdia", media))),
          big_endian(4, {1, 0x09F00000, 0x01019E00}), big_endian(4, {4, 0x0001D000, 4, 0x419A0000}),
          encode_jpeg(Image({PixelLayout::rgb, {8, 8}}), 50)};
}

void feed_overlap_map(std::string_view bytes) {
  const std::array<std::size_t, 3> order{0, 1, 2};
  static_cast<void>(overlaps_from_map(parse_overlap_map(bytes), order, std::vector<FieldOfView>(3, {{64, 48}})));
}

Seeds overlap_map_seeds() {
  const Rig rig = rig_of(ring_rig(3, {64, 48}));
  return {serialise(draw_overlap_map(rig.spec().surface.value(), rig.spec().fields_of_view))};
}

void feed_cube(std::string_view bytes) {
  const Cube cube = parse_cube(decode_text(bytes));
  for (const float level : {0.F, 0.3F, 1.F}) {
    static_cast<void>(cube.at({level, 1 - level, 0.5F}));
  }
}

void feed_lens(std::string_view bytes) {
  as_file("lens", bytes);
  const Rig rig =
      Rig::parse("camera = [{ name = 'a', source.type = 'external', lens = { file = 'lens', camera = 0 } }]",
                 as_file("rig.toml", ""), external_devices());
  const Lens& lens = *rig.spec().cameras[0].spec.lens;
  static_cast<void>(lens.unproject(lens.project({0.2, 0.1, 1}).value_or(FramePoint{})));
}

Seeds lens_seeds() {
  Seeds seeds{fixture("v1/lens.yaml"), "2 -300 0\n2 400 200\n240 320\n1 0 0\n480 640",
              R"([{"sensor_token": "a", "translation": [1, 0, 1], "rotation": [1, 0, 0, 0],
                   "camera_intrinsic": [[9, 0, 4], [0, 9, 4], [0, 0, 1]]}])"};
  for (const std::string name : {"opencv.xml", "stereo.yaml", "packed.npz", "camera_0_K.npy", "camchain.yaml",
                                 "basalt.json", "woodscape.json", "image_02.yaml"}) {
    seeds.push_back(fixture("calibrations/" + name));
  }
  return seeds;
}

#ifdef CHORUS_WITH_APRILTAG
void feed_tags(std::string_view bytes) {
  static_cast<void>(read_tag_layout(as_file(bytes.starts_with("version") ? "tags.toml" : "tags.yaml", bytes)).bounds());
}

Seeds tag_seeds() {
  return {fixture("v2/mat.toml"),
          "tag_bundles: [{name: a, layout: [{id: 3, size: 0.2, x: 1, qw: 0.7071, qz: 0.7071}]}]"};
}
#endif

void feed_tuning(std::string_view bytes) {
  static const RawFrame frame{small_mosaic()};
  static_cast<void>(develop(
      frame,
      {"tuning.file=" + as_file("tuning.toml", tuning_text(parse_tuning(decode_text(bytes), "tuning"))).string()}));
}

void feed_track(std::string_view bytes) {
  if (parse_track(bytes).source.format.size.area() <= 4096) {
    run(rig_of("[[camera]]\nname = 'a'\nsource.type = 'recording'",
               {"defaults.source.path=" + as_file("a.track", bytes).string()}),
        5);
  }
}

// A method, a target and a body, each on a line.
void feed_request(std::string_view bytes) {
  static const Rig rig =
      rig_of("group.overlap = [{cameras = ['c0', 'c1'], rectangles = [[8, 0, 8, 16], [0, 0, 8, 16]]}]\n" +
             plain_rig(2, {16, 16}) + "[scenes.dusk.defaults]\nae.bias_ev = 1\n");
  static RigViews views(rig.description(), 1);
  set_log_level("control=off");
  const auto line = [&] {
    std::string text(bytes.substr(0, bytes.find('\n')));
    bytes.remove_prefix(std::min(bytes.size(), text.size() + 1));
    return text;
  };
  Engine engine({rig});
  start_all(engine, 8);
  GroupMonitor monitor(engine.group(), views, {});
  monitor.publish(engine.next_set().value(), std::nullopt);
  const Response response = Routes(engine, {&monitor}).answer({line(), line(), std::string(bytes)});
  while (engine.next_set()) {
  }
  if (response.status == 400 || response.status == 404) {
    throw InputError(response.body);
  }
  if (response.status != 200) {
    throw Error(response.body);
  }
}

Seeds request_seeds() {
  return {"GET\n/v1/status?group=rig",
          "GET\n/v1/get?key=camera.c0.ae%2Etarget",
          "GET\n/v1/definitions?camera=c1",
          "GET\n/v1/picture?camera=c0",
          "GET\n/metrics",
          R"(POST
/v1/set
{"changes":["group.mode=stitch","defaults.ae={route=[[100,1],[9000,4]],region=[0,0,1,1],bias_ev=1}"],"wait":true})",
          "POST\n/v1/scene\n{\"name\":\"dusk\"}",
          "POST\n/v1/leave\n{\"camera\":\"c1\"}",
          "POST\n/v1/reload\n"};
}

void feed_rig(std::string_view bytes) {
  const Engine engine({Rig::parse(decode_text(bytes), "rig.toml", external_devices())});
}

}  // namespace

std::span<const Parser> parsers() {
  static const std::array all{
      Parser{"rkraw", feed_rkraw,
             [] {
               return Seeds{encode_rkraw(small_mosaic(), {}),
                            encode_rkraw(small_mosaic(), {}) + encode_rkraw(small_mosaic(), {})};
             }},
      Parser{"packed", feed_packed,
             [] {
               return Seeds{std::string("\4\2\1\1") + std::string(160, '\x20'),
                            std::string("\4\4\0\0", 4) + std::string(256, '\2'),
                            std::string("\0\0\12\0", 4) + std::string(2 * 96 + 50, '\x50')};
             }},
      Parser{"pnm", feed_pnm, pnm_seeds},
      Parser{"picture", feed_picture, picture_seeds},
      Parser{"gain_map", feed_gain_map, gain_map_seeds},
      Parser{"clip_header", feed_clip_header, clip_header_seeds},
      Parser{"webcam_frame", feed_webcam_frame, webcam_frame_seeds},
      Parser{"names", feed_names, name_seeds},
      Parser{"description", feed_description, description_seeds},
      Parser{"overlap_map", feed_overlap_map, overlap_map_seeds},
      Parser{"cube", feed_cube,
             [] {
               return Seeds{
                   "TITLE \"a\"\nLUT_3D_SIZE 2\nDOMAIN_MIN 0 0 0\nDOMAIN_MAX 1 1 1\n0 0 0\n1 0 0\n0 1 0\n1 1 0\n0 0 "
                   "1\n1 0 1\n0 1 1\n1 1 1\n"};
             }},
      Parser{"lens", feed_lens, lens_seeds},
#ifdef CHORUS_WITH_APRILTAG
      Parser{"tags", feed_tags, tag_seeds},
#endif
      Parser{"tuning", feed_tuning,
             [] {
               return Seeds{fixture("v1/tuning.toml"), fixture("raspberry_pi.json")};
             }},
      Parser{"track", feed_track, [] { return Seeds{fixture("v1/recording/left.track")}; }},
      Parser{"request", feed_request, request_seeds},
      Parser{"rig", feed_rig, [] {
               return Seeds{
                   "group = {mode = 'shared', sync = 'lock'}\nisp = [{name = 'a', megapixels_per_second = 90, overload "
                   "= 'shed'}]\n"
                   "[defaults]\nsensor = 'imx219'\nsource.type = 'external'\n[[camera]]\nname = 'a'\nae.route = [[100, "
                   "1], [9000, 4]]\n[[camera]]\nname = 'b'\nfps = 20\n"};
             }}};
  return all;
}

}  // namespace chorus::test
