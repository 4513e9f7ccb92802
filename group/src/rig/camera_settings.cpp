#include <fmt/core.h>

#include "core/internal/base/grid.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/geometry/optics_settings.hpp"
#include "core/internal/sensor/description.hpp"
#include "core/internal/sensor/motors.hpp"
#include "core/internal/sensor/window.hpp"
#include "group/src/rig/frame_regions.hpp"
#include "group/src/rig/rig_settings.hpp"

namespace chorus {
namespace {

constexpr double usual_deadline_periods = 2;
constexpr double most_deadline_periods = 32;

void read_identity(Section& section, const RigSpec& rig, CameraSpec& spec) {
  if (read_name(section, {"name", "Also names its output files.", true}, spec.name)) {
    if (std::ranges::count(rig.infos, spec.name, &CameraInfo::name) > 0) {
      section.refuse("name", "is a duplicate: an earlier camera has it");
    } else if (spec.name == "view") {
      section.refuse("name", "is taken by the stitched view.png");
    }
  }
  spec.sensor = read_sensor_choice(section);
}

void read_timing(Section& section, const RigSpec& rig, RigCamera& camera) {
  std::optional<double> fps;
  section.number({"fps", "By default the group's."}, fps, frame_rate);
  camera.spec.period = Seconds{1 / fps.value_or(rig.fps)};
  if (section.text({"isp", "By default it is placed where it fits."}, camera.spec.isp)) {
    std::vector<std::string> names{rig.isps.empty() ? IspSpec{}.name : ""};
    std::ranges::transform(rig.isps, std::back_inserter(names), &IspSpec::name);
    if (std::ranges::count(names, camera.spec.isp) == 0) {
      section.refuse("isp", "names no [[isp]] of this file" + did_you_mean(camera.spec.isp, names));
    }
  }
  section.integer({"priority", "A higher one is shed last."}, camera.priority, {-1000, 1000});
  std::optional<double> deadline_ms;
  camera.deadline_given =
      section.number({"deadline_ms", "From a frame's arrival to the end of its job. By default two periods."},
                     deadline_ms, {0.01, 1e5});
  camera.deadline =
      to_duration(deadline_ms ? Seconds{*deadline_ms / 1000} : usual_deadline_periods * camera.spec.period);
  if (camera.deadline > most_deadline_periods * camera.spec.period) {
    section.refuse("deadline_ms",
                   fmt::format("may be at most {} frame periods, since each takes a buffer", most_deadline_periods));
  }
  section.integer({"hdr_exposures", "The exposures in each frame, which the ISP merges. Each costs it a pass."},
                  camera.spec.exposures, {1, 3});
  section.flag({"joined", "If false, the camera stays out until it is told to join."}, camera.joined);
}

Size described_array(const CameraSpec& spec) { return spec.sensor ? spec.sensor->size : Size{}; }

/// `lens_window` is where in the sensor's array the lens was calibrated, if the rig says so.
void read_optics(Section& section, RigSpec& rig, CameraSpec& spec, std::optional<SensorWindow>& lens_window) {
  Motors motors;
  section.table({"motors", "The moving parts of the lens."}, [&](Section& s) { read_motors(s, motors); });
  spec.motors = std::make_shared<const Motors>(std::move(motors));
  Lens lens;
  const auto read_lens_table = [&](Section& s) {
    read_lens(s, lens, rig.lens_outcomes[spec.name].mistake);
    s.table({"window",
             "The sensor's mode in which the lens was calibrated. By default the whole array if `size` is the array's, "
             "and otherwise the camera's own."},
            [&](Section& window) { read_window(window, lens_window.emplace(SensorWindow{described_array(spec)})); });
    if (s.has("window") && !s.has("size") && s.sound()) {
      s.refuse("size", "is required beside lens.window");
    }
  };
  if (section.table({"lens", "How rays become pixels."}, read_lens_table)) {
    spec.lens = std::make_shared<const Lens>(std::move(lens));
  }
  Pose pose;
  if (section.table({"pose", "Where the camera sits on the vehicle."}, [&](Section& s) { read_pose(s, pose); })) {
    spec.pose = std::make_shared<const Pose>(pose);
    if (pose.ground_to_ray && rig.surface && rig.surface->type != Surface::Type::ground) {
      section.refuse("pose", "gives ground_to_ray, which serves only a surface of type \"ground\"");
    }
  }
  if (rig.surface && !section.has("lens")) {
    section.refuse("lens", "is required, since the group has a surface");
  }
  // A file that could not be read may have had a pose.
  if (rig.surface && !section.has("pose") && rig.lens_outcomes[spec.name].mistake.empty()) {
    section.refuse("pose", "is required, since the group has a surface; `chorus align` finds it from a mat");
  }
}

// Frames that were scaled since the calibration show in a principal point far from their middle.
void take_lens_size_from_frames(RigSpec& rig, RigCamera& camera) {
  constexpr double furthest_off_middle = 0.12;
  if (!camera.spec.lens || camera.spec.lens->size.area() > 0 || !camera.source) {
    return;
  }
  Lens lens = *camera.spec.lens;
  lens.size = camera.source->info().format.size;
  if (std::max(std::abs(lens.cx / lens.size.width - 0.5), std::abs(lens.cy / lens.size.height - 0.5)) >
      furthest_off_middle) {
    rig.lens_outcomes[camera.spec.name].warnings.push_back(fmt::format(
        "{}: camera {} has a lens without a size, whose centre ({:.0f}, {:.0f}) is far from that of its {}×{} frames; "
        "if it was calibrated at another size, give lens.size",
        rig.label, in_quotes(camera.spec.name), lens.cx, lens.cy, lens.size.width, lens.size.height));
  }
  camera.spec.lens = std::make_shared<const Lens>(std::move(lens));
}

void take_source_rate(RigCamera& camera) {
  if (!camera.source) {
    return;
  }
  camera.spec.period = camera.source->info().period.value_or(camera.spec.period);
  camera.deadline = camera.deadline_given
                        ? std::min(camera.deadline, to_duration(most_deadline_periods * camera.spec.period))
                        : to_duration(usual_deadline_periods * camera.spec.period);
}

void read_camera_window(Section& section, RigCamera& camera) {
  camera.window = camera.source ? camera.source->info().window : std::nullopt;
  section.table({"window", "The part of the sensor's array that the frames show. A V4L2 source asks the driver."},
                [&](Section& s) {
                  camera.window = camera.window.value_or(SensorWindow{described_array(camera.spec)});
                  read_window(s, *camera.window);
                });
}

void fit_lens_to_window(Section& section, RigCamera& camera, std::optional<SensorWindow> calibrated) {
  if (!camera.spec.lens || !camera.source || !section.sound()) {
    return;
  }
  if (!camera.window) {
    if (calibrated) {
      section.refuse("lens", "has a window, so the camera needs one too: its source does not tell it");
    }
    return;
  }
  const SensorWindow& window = *camera.window;
  if (!calibrated && camera.spec.lens->size == window.array) {
    calibrated = {.array = window.array, .size = window.array, .hflip = window.hflip, .vflip = window.vflip};
  }
  if (calibrated && calibrated->array != window.array) {
    section.refuse("lens", fmt::format("has a window in an array of {}×{}, and the camera's array is {}×{}",
                                       calibrated->array.width, calibrated->array.height, window.array.width,
                                       window.array.height));
  } else if (calibrated && *calibrated != window) {
    camera.spec.lens = std::make_shared<const Lens>(
        lens_in_window(*camera.spec.lens, *calibrated, window, camera.source->info().format.size));
  }
}

bool same_shape(Size a, Size b) {
  constexpr double tolerance = 0.02;
  return std::abs(static_cast<double>(a.width) * b.height / a.height / b.width - 1) < tolerance;
}

FieldOfView read_field_of_view(Section& section, const DeviceFactory& devices, const RigCamera& camera) {
  FieldOfView field_of_view{camera.source ? camera.source->info().format.size : Size{}};
  const auto check_shape = [&](std::string_view key, Size size) {
    if (camera.source && !same_shape(size, field_of_view.frame)) {
      const bool turned = same_shape({size.height, size.width}, field_of_view.frame);
      section.refuse(
          key, fmt::format("is for {}×{}, and the frames are {}×{}: they may be scaled, but not cropped or turned{}",
                           size.width, size.height, field_of_view.frame.width, field_of_view.frame.height,
                           turned ? "; source.rotate = 90 or 270 turns them upright"
                                  : "; for another mode of the sensor, give lens.window"));
    }
  };
  if (camera.spec.lens && camera.spec.pose) {
    field_of_view.optics = {*camera.spec.lens, *camera.spec.pose};
    check_shape("lens", camera.spec.lens->size);
  }
  std::filesystem::path path;
  if (section.path({"mask", "A picture of any size that is black where the frame shows bodywork, and white elsewhere."},
                   path)) {
    load_or_refuse(section, "mask",
                   [&] { field_of_view.mask = std::make_shared<const Image>(devices.read_picture(path)); });
  }
  return field_of_view;
}

CameraInfo info_of(const RigCamera& camera) {
  CameraInfo info{.name = camera.spec.name,
                  .sensor = camera.spec.sensor ? camera.spec.sensor->name : "",
                  .fps = 1 / camera.spec.period.count(),
                  .calibrated = camera.spec.lens && camera.spec.pose};
  if (camera.source) {
    const SourceInfo& source = camera.source->info();
    const bool converted = source.format.is_yuv() && source.native_buffers;
    info.format = converted ? ImageFormat{PixelLayout::rgb, source.format.size} : source.format;
    info.native_format = source.format;
    info.live = source.live;
    info.least_exposure = info.most_exposure = source.fixed_exposure;
    if (const auto& mode = source.mode) {
      info.controls_exposure = true;
      info.least_exposure = {mode->line_time * mode->least_lines + mode->exposure_offset, mode->gain_table.front()};
      info.most_exposure = {mode->line_time * (mode->frame_lines - mode->margin_lines) + mode->exposure_offset,
                            mode->gain_table.back()};
    }
  }
  return info;
}

}  // namespace

void read_camera(Section& section, const DeviceFactory& devices, const DeviceFactory::SourceReader& read_source,
                 RigSpec& rig) {
  RigCamera camera;
  read_identity(section, rig, camera.spec);
  read_timing(section, rig, camera);
  std::optional<SensorWindow> lens_window;
  read_optics(section, rig, camera.spec, lens_window);
  // A rig that is being revised has its overlaps and its sources already, and may have thousands of changes to search.
  if (!section.describing() && !rig.overlaps) {
    camera.spec.has_frame_regions = names_places_in_frames(rig, rig.cameras.size(), camera.spec.name);
  }
  section.table({"source", "Where its frames come from.", true},
                [&](Section& s) { camera.source = read_source(s, camera.spec); });
  take_source_rate(camera);
  take_lens_size_from_frames(rig, camera);
  read_camera_window(section, camera);
  fit_lens_to_window(section, camera, lens_window);
  rig.fields_of_view.push_back(read_field_of_view(section, devices, camera));
  read_control(section, rig, camera);
  rig.infos.push_back(info_of(camera));
  rig.cameras.push_back(std::move(camera));
}

}  // namespace chorus
