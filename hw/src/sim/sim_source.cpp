#include "hw/src/sim/sim_source.hpp"

#include "core/internal/base/hash.hpp"
#include "core/internal/geometry/optics_settings.hpp"
#include "core/internal/sensor/external.hpp"
#include "hw/internal/raw.hpp"
#include "hw/src/devices/unused_keys.hpp"
#include "hw/src/isp/software_isp.hpp"
#include "hw/src/isp/software_meter.hpp"
#include "hw/src/sim/sim_sensor.hpp"

namespace chorus {
namespace {

/// The software ISP, except that it hangs when told to.
class HangingIsp final : public Isp {
 public:
  HangingIsp(std::shared_ptr<const Workers> workers, std::shared_ptr<std::atomic<bool>> hang_next_job)
      : isp_(std::move(workers)), hang_next_job_(std::move(hang_next_job)) {}

  void process(const IspJob& job, std::function<void()> done) override {
    if (!hang_next_job_->exchange(false)) {
      isp_.process(job, std::move(done));
    }
  }
  [[nodiscard]] bool takes_native_buffers() const override { return isp_.takes_native_buffers(); }

 private:
  SoftwareIsp isp_;
  std::shared_ptr<std::atomic<bool>> hang_next_job_;
};

class SimSource final : public Source {
 public:
  SimSource(SimulatedUnit unit, std::vector<std::string> warnings)
      : unit_(std::make_shared<const SimulatedUnit>(std::move(unit))),
        info_{.format = unit_->processed.value_or(unit_->format),
              .mode = unit_->processed ? std::nullopt : std::optional(unit_->mode),
              .warnings = std::move(warnings),
              .native_buffers = true} {}

  [[nodiscard]] const SourceInfo& info() const override { return info_; }
  [[nodiscard]] std::unique_ptr<Sensor> open_sensor() const override {
    return std::make_unique<SimSensor>(unit_, hang_next_job_);
  }
  [[nodiscard]] std::unique_ptr<Isp> open_isp(const std::string& /*isp*/) const override {
    return std::make_unique<HangingIsp>(unit_->workers, hang_next_job_);
  }
  [[nodiscard]] std::unique_ptr<Meter> open_meter() const override {
    return std::make_unique<SoftwareMeter>(unit_->workers);
  }

 private:
  std::shared_ptr<const SimulatedUnit> unit_;
  SourceInfo info_;
  std::shared_ptr<std::atomic<bool>> hang_next_job_ = std::make_shared<std::atomic<bool>>(false);
};

void read_truth(Section& section, Truth& truth) {
  section.rgb({"response", "Factors on red, green and blue."}, truth.response, {0.01, 100});
  section.number({"vignetting", "The share of light lost in the corner; it grows with the radius squared."},
                 truth.vignetting, {0, 1});
  std::vector<double> shading{0, 0};
  section.numbers({"colour_shading", "The shares of red and of blue that the corner loses beyond that."}, shading,
                  {2, 2}, {-0.5, 0.5});
  truth.colour_shading = Rgb::of(shading[0], 0, shading[1]);
  section.number({"veiling_glare", "The share of all light that the lens spreads evenly over the frame."},
                 truth.veiling_glare, {0, 0.5});
  section.number({"dye_shift_nm", "How far its colour filters lie towards red."}, truth.dye_shift_nm, {-15, 15});
  section.number({"clock_ppm", "How fast its clock runs."}, truth.clock_ppm, {-20000, 20000});
  section.number({"phase_us", "How late its first frame comes, unless it is triggered."}, truth.phase_us, {0, 1e6});
  section.number({"jitter_us", "The most by which a timestamp is off."}, truth.jitter_us, {0, 5000});
  section.integer({"first_sequence", "Where the driver's frame counter starts."}, truth.first_sequence);
  section.table({"delays", "Its real delays. By default those of its description."},
                [&](Section& s) { read_delays(s, truth.delays); });
  section.number({"gain_error", "The share by which gain above 1 exceeds its table."}, truth.gain_error, {-0.5, 0.5});
  section.number({"defocus_px", "The radius of the blur when focus is off by its whole range."}, truth.defocus_px,
                 {0, 200});
  section.table({"pose", "Where it really sits. By default where the rig says."},
                [&](Section& s) { read_pose(s, truth.pose.emplace()); });
}

// Without a lens or a pose: 90° wide, looking ahead from behind a windscreen.
Optics optics_of(const CameraSpec& camera, Size size, const std::optional<Pose>& true_pose) {
  const double focal_length = size.width / 2.0;
  const Lens plain{.model = Lens::Model::pinhole,
                   .size = size,
                   .scale = {focal_length, 0, 0, focal_length},
                   .cx = (size.width - 1) / 2.0,
                   .cy = (size.height - 1) / 2.0};
  Lens lens = camera.lens ? *camera.lens : plain;
  lens.size = lens.size.area() > 0 ? lens.size : size;
  return {lens,
          true_pose.value_or(camera.pose ? *camera.pose : Pose{{1, 0, 1.4}, Pose::from_yaw_pitch_roll(0, 10, 0)})};
}

/// Reads what a camera with an ISP of its own delivers. Nothing for a raw camera.
std::optional<ImageFormat> read_processed_format(Section& section, const ImageFormat& raw,
                                                 std::vector<std::string>& warnings) {
  ImageFormat format{.layout = PixelLayout::bayer, .size = raw.size, .encoding = usual_camera_encoding};
  read_pixel_layout(section, "With YUV the camera has an ISP of its own, and runs its own exposure and white balance.",
                    format.layout);
  read_yuv_encoding(section, format.encoding);
  if (!format.is_yuv()) {
    warn_of_unused(section, {"yuv_matrix", "yuv_range"}, "delivers raw frames", warnings);
    return std::nullopt;
  }
  if (raw.exposures > 1) {
    section.refuse("format", "must be \"bayer\" for a camera with hdr_exposures");
  }
  return format;
}

/// A camera's own ISP holds back its sensor's bad first frames, and times its writes to act on one frame.
void hide_sensor_quirks(SimulatedUnit& unit) {
  unit.mode.bad_first_frames = 0;
  ControlDelays& delays = unit.truth.delays;
  delays.exposure = delays.gain = std::max(delays.exposure, delays.gain);
}

/// A small frame with the whole field of view is binned, so each of its pixels gathers the light of several.
void bin_pixels(SensorDescription& sensor, Size frame) {
  constexpr int most_binning = 4;
  const int binning =
      std::clamp(std::min(sensor.size.width / frame.width, sensor.size.height / frame.height), 1, most_binning);
  sensor.full_well *= binning * binning;
  sensor.read_noise *= binning;
}

std::uint32_t noise_seed(std::uint32_t scene_seed, const std::string& camera) {
  std::uint32_t seed = scramble(scene_seed);
  for (const char letter : camera) {
    seed = scramble(seed + static_cast<unsigned char>(letter));
  }
  return seed;
}

}  // namespace

std::shared_ptr<const Source> read_sim_source(Section& section, const CameraSpec& camera,
                                              const SceneSettings& scene_settings, EventSchedule schedule,
                                              std::shared_ptr<const Workers> workers) {
  const SensorDescription& sensor = camera.sensor ? *camera.sensor : generic_sensor();
  const Size calibrated = camera.lens ? likely_frame_size(*camera.lens) : Size{640, 480};
  ImageFormat format{PixelLayout::bayer, {calibrated.width & ~1, calibrated.height & ~1}, sensor.bits};
  format.exposures = camera.exposures;
  read_mosaic(section, format, false);
  section.integer({"bits", "Bits per pixel. By default the sensor's."}, format.bits, {8, 16});
  std::vector<std::string> warnings;
  const std::optional<ImageFormat> processed = read_processed_format(section, format, warnings);
  Truth truth{.delays = sensor.delays};
  section.table({"truth", "How this unit differs from its data sheet. Only the simulator reads it."}, [&](Section& s) {
    read_truth(s, truth);
    if (s.has("defocus_px") && !camera.motors->focus) {
      warnings.emplace_back("has no motors.focus, so source.truth.defocus_px does nothing");
    }
  });
  if (!section.sound()) {
    return nullptr;
  }
  SimulatedUnit unit{.format = format,
                     .sensor = sensor,
                     .mode = mode_of(camera),
                     .motors = *camera.motors,
                     .optics = optics_of(camera, format.size, truth.pose),
                     .truth = truth,
                     .scene_settings = scene_settings,
                     .schedule = std::move(schedule),
                     .seed = noise_seed(scene_settings.seed, camera.name),
                     .workers = std::move(workers),
                     .processed = processed};
  bin_pixels(unit.sensor, format.size);
  if (processed) {
    hide_sensor_quirks(unit);
  }
  // A rig that names no sensor is tuned for a black level of zero, so the unit must have none.
  unit.sensor.black_level = camera.sensor ? sensor.black_level : 0;
  return std::make_shared<const SimSource>(std::move(unit), std::move(warnings));
}

}  // namespace chorus
