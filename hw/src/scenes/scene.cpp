#include "hw/src/scenes/scene.hpp"

#include "core/internal/settings/value.hpp"
#include "hw/src/scenes/panorama.hpp"
#include "hw/src/scenes/street.hpp"
#include "hw/src/scenes/tag_mat.hpp"

namespace chorus {
namespace {

constexpr Range scene_kelvin_range{2000, 15000};

void read_scene_tags(Section& section, SceneSettings& settings) {
  // Paper is far brighter than a road.
  constexpr double paper_over_scene = 2;
  std::filesystem::path path;
  if (!section.path({"tags", "AprilTags that lie on the ground, as `chorus align --tags` takes them."}, path) ||
      !section.sound()) {
    return;
  }
  if (settings.scene->moves()) {
    section.refuse("tags", "needs a vehicle that stands: set scene.drive = false");
    return;
  }
  load_or_refuse(section, "tags", [&] {
    settings.scene =
        std::make_shared<const TagMat>(settings.scene, read_tag_layout(path), paper_over_scene * settings.luminance);
  });
}

}  // namespace

SceneSettings default_scene_settings() {
  return {.scene = std::make_shared<const Street>(Street::Drive{}, Street::usual_luminance),
          .luminance = Street::usual_luminance};
}

bool read_illuminant(Section& section, Illuminant& light) {
  using Spectrum = Illuminant::Spectrum;
  bool given = section.number({"kelvin", "Tints all light, as if daylight of 6500 K had this temperature."},
                              light.temperature.value, scene_kelvin_range);
  given |=
      section.choice({"lamp", "The kind of its spectrum. To a sensor, the last two lie off the curve."}, light.spectrum,
                     {{"thermal", Spectrum::thermal}, {"led", Spectrum::led}, {"fluorescent", Spectrum::fluorescent}});
  given |= section.number({"tint_ev", "Makes it greener, or below 0 more magenta."}, light.tint_ev, {-1, 1});
  return given;
}

void read_scene_settings(Section& section, SceneSettings& settings) {
  bool panorama = section.has("path");
  section.choice({"type", "An HDR panorama, or a built-in street that leads into a car park."}, panorama,
                 {{"procedural", false}, {"panorama", true}});
  double& luminance = settings.luminance;
  section.number({"luminance", "In cd/m²: of a panorama's median pixel, or of the sunlit street."}, luminance,
                 {1e-4, 1e6});
  section.integer({"seed", "Of the sensors' noise."}, settings.seed);
  read_illuminant(section, settings.light);
  Kelvin right = settings.light.temperature;
  if (section.number({"kelvin_right", "Tints the light to the vehicle's right instead, which makes mixed light."},
                     right.value, scene_kelvin_range)) {
    settings.right_temperature = right;
  }
  section.number({"mains_hz", "Makes all light flicker at twice this frequency; 0 for steady light."},
                 settings.mains_hz, {0, 1000});
  section.number({"flicker_depth", "How far it swings about its mean."}, settings.flicker_depth, {0, 1});
  section.number({"flicker_duty", "Makes square pulses that last this share of a period, as a dimmer does."},
                 settings.flicker_duty, {0.05, 0.95});
  section.number({"infrared", "What an IR-cut filter keeps out, relative to the visible light."}, settings.infrared,
                 {0, 100});
  section.number({"fill_light", "What a camera's infrared lamp adds to `luminance`."}, settings.fill_light, {0, 1e4});
  section.number({"subject", "Where a focus motor finds the scene sharp, from 0 at infinity to 1 at macro."},
                 settings.subject, {0, 1});
  section.when(panorama, "panorama", [&](Section& s) {
    std::filesystem::path path;
    Panorama::Placement placement;
    s.path({"path", "An equirectangular Radiance `.hdr` file.", true}, path);
    s.number({"height", "Metres above the ground from which it was shot."}, placement.height, {0.01, 1000});
    s.number({"yaw_deg", "Turns it to the left. At 0 its middle lies ahead."}, placement.yaw_deg, {-360, 360});
    if (s.sound()) {
      load_or_refuse(s, "path", [&] {
        settings.scene = std::make_shared<const Panorama>(read_radiance(path), luminance, placement);
      });
    }
  });
  section.when(!panorama, "procedural", [&](Section& s) {
    Street::Drive drive;
    s.flag({"drive", "Whether the vehicle drives into the car park, which takes four seconds."}, drive.moving);
    s.number({"start", "How many seconds into that drive it begins, or stands."}, drive.start,
             {0, Street::drive_seconds});
    settings.scene = std::make_shared<const Street>(drive, luminance);
  });
  read_scene_tags(section, settings);
}

}  // namespace chorus
