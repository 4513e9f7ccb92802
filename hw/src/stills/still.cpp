#include "hw/internal/still.hpp"

#include <fmt/format.h>

#include "chorus/hw/pictures.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/calibration/lens_files.hpp"
#include "core/internal/context/context.hpp"
#include "core/internal/geometry/optics_settings.hpp"
#include "core/internal/sensor/description.hpp"
#include "core/internal/settings/toml.hpp"
#include "core/internal/tuning/tuning_file.hpp"
#include "hw/src/files/frame_files.hpp"
#include "hw/src/formats/dng.hpp"
#include "hw/src/formats/rkraw.hpp"
#include "hw/src/isp/software_isp.hpp"

namespace chorus {
namespace {

SettingValue table_of(const std::vector<std::string>& assignments, const std::string& label) {
  SettingValue table{.source = std::make_shared<const SettingsSource>(SettingsSource{label, {}})};
  for (const std::string& assignment : assignments) {
    table.overwrite_with(parse_assignment(assignment));
  }
  return table;
}

// Runs 3A on a still as if a camera kept delivering it, and returns the parameters that it settles on.
FrameParameters settle(const RawFrame& frame, const std::vector<std::string>& assignments) {
  // Shading follows the white balance, which in turn depends on the shading. Both have settled after these frames.
  constexpr int frames = 20;
  constexpr Seconds period{1.0 / 30};
  constexpr Size most_zones{128, 96};
  const auto settings = std::make_shared<const ControlSettings>(still_settings(frame, assignments));
  Context context({.period = period, .motors = std::make_shared<const Motors>()},
                  {frame.image.format(), std::nullopt, frame.exposure}, settings);
  Capture capture{frame.exposure};
  const auto statistics =
      measure_still(frame.image, context.isp_parameters(context.proposal(), capture).parameters, most_zones);
  for (int i = 0; i < frames; ++i) {
    static_cast<void>(context.observe(statistics, capture));
    capture.time += to_duration(period);
  }
  return context.isp_parameters(context.proposal(), capture);
}

}  // namespace

ControlSettings still_settings(const RawFrame& frame, const std::vector<std::string>& assignments) {
  const ImageFormat& format = frame.image.format();
  const auto fits = [](int side) { return side >= frame_side.low && side % 2 == 0; };
  if (format.layout != PixelLayout::bayer || !fits(format.size.width) || !fits(format.size.height) || format.bits < 8 ||
      format.bits > 16) {
    throw InputError("only a raw frame can be developed: 8 to 16 bits, with even sides of at least 8");
  }
  if (format.exposures > 3 ||
      (format.exposures > 1 && frame.exposure.short_times.at(format.exposures - 2) <= Seconds{})) {
    throw InputError("an HDR frame has two or three exposures, and needs the time of each");
  }
  SettingValue table = table_of(assignments, "settings");
  if (const std::string file = table.table("tuning").text_of("file"); !file.empty()) {
    table.fill_from(parse_tuning(read_text(file), file).settings);
  }
  const LensFileOutcome lens_file = LensFiles().fill_in(table);
  ControlSettings control;
  read_settings(table, [&](Section& camera) {
    control.tuning = default_tuning(read_sensor_choice(camera).get());
    if (frame.levels) {
      take_levels(*frame.levels, control.tuning);
    }
    control.stages.full = true;
    Lens lens;
    if (camera.table({"lens"}, [&](Section& s) { read_lens(s, lens, lens_file.mistake); })) {
      lens.size = lens.size.area() > 0 ? lens.size : format.size;
      control.stages.lens = std::make_shared<const Lens>(lens);
    }
    read_control_tables(camera, control, {format.size});
    check_stages(camera, control.stages, format);
  });
  return control;
}

std::shared_ptr<const Statistics> measure_still(const Image& frame, const IspParameters& parameters, Size most_zones) {
  // A zone spans at least two Bayer cells each way.
  constexpr int least_zone_side = 4;
  const Size grid{std::min(most_zones.width, frame.size().width / least_zone_side),
                  std::min(most_zones.height, frame.size().height / least_zone_side)};
  const IspJob job{{std::shared_ptr<void>(), &frame},
                   parameters,
                   nullptr,
                   std::make_shared<Statistics>(Statistics{grid, std::vector<Zone>(grid.area())}),
                   0,
                   grid.width};
  SoftwareIsp(std::make_shared<const Workers>(1)).process(job, [] {});
  return job.statistics;
}

RawFrame read_raw(const std::filesystem::path& path, const std::vector<std::string>& source, std::size_t index) {
  std::shared_ptr<const FrameFiles> files;
  read_settings(table_of(source, path.string()), [&](Section& section) {
    int exposures = 1;
    section.integer({"hdr_exposures"}, exposures, {1, 3});
    files = FrameFiles::open(section, path, exposures);
  });
  if (index >= files->size()) {
    throw InputError(fmt::format("{}: has {} frames, which count from 0", printable(path.string()), files->size()));
  }
  RawFrame frame{.levels = files->first().info.levels, .warnings = files->first().file_warnings};
  frame.exposure = files->read(index, frame.image);
  if (files->first().tag != Orientation{}) {
    frame.warnings.emplace_back("has an orientation tag, which is not applied");
  }
  if (frame.image.format().is_yuv()) {
    frame.image = to_rgb(frame.image);
  }
  return frame;
}

Image develop(const RawFrame& frame, const std::vector<std::string>& settings) {
  return develop(frame.image, settle(frame, settings).parameters);
}

std::future<Image> develop_async(RawFrame frame, std::vector<std::string> settings) {
  return std::async(std::launch::async,
                    [frame = std::move(frame), settings = std::move(settings)] { return develop(frame, settings); });
}

void write_raw(const std::filesystem::path& path, const RawFrame& frame, const std::vector<std::string>& settings) {
  if (lower_case(path.extension().string()) != ".dng") {
    return write_file(path, encode_rkraw(frame.image, frame.exposure));
  }
  const FrameParameters settled = settle(frame, settings);
  const RawLevels levels{settled.parameters.black_level, settled.parameters.white_level,
                         settled.parameters.colour_matrix};
  write_file(path, encode_dng({frame.image, frame.exposure, levels}, Rgb::all(1) / settled.wb_gains));
}

}  // namespace chorus
