#pragma once

#include "group/internal/rig_spec.hpp"

// The parts that `read_rig` is made of.
namespace chorus {

inline constexpr Range frame_rate{0.1, 1000};

/// The keys of `awb` that say how quickly it follows the light.
inline constexpr std::array awb_speed_keys{"speed", "time_constant_s"};

[[nodiscard]] inline bool sees_raw_colour(const RigCamera& camera) {
  return is_raw(camera) && camera.source->info().format.bayer != BayerOrder::mono;
}

/// Reads `name`, which must be able to name a file.
bool read_name(Section& section, const Key& key, std::string& name);

/// The camera that a key names, if there is one.
std::optional<std::size_t> camera_named(Section& section, std::string_view key, const std::string& name,
                                        const RigSpec& rig);

/// Reads one `[[camera]]`, and appends it to the rig.
void read_camera(Section& section, const DeviceFactory& devices, const DeviceFactory::SourceReader& read_source,
                 RigSpec& rig);

/// Reads the tables of a camera that can change while it runs. Its field of view is the rig's last.
void read_control(Section& section, RigSpec& rig, RigCamera& camera);
/// Refuses stages that would spoil the overlaps, once those are known.
void check_stages_against_overlaps(Section& file, const RigSpec& rig);

/// Fits the cameras' settings to the group's mode. Throws `InputError` if a stitched rig has no overlaps.
void fit_to_mode(RigSpec& rig);

/// Works out what follows from all cameras' settings together, the warnings included. Call it last.
void combine_camera_settings(RigSpec& rig);

/// A key as it stands in one of a camera's tables, with defaults filled in. Null if it is not given.
[[nodiscard]] const SettingValue* given_key(const RigSpec& rig, std::size_t camera, std::string_view table,
                                            std::string_view key);

/// Overlaps that a rig gives outright. They are read with `[group]`, and laid out once the cameras are known.
struct GivenOverlaps {
  struct Rectangles {
    std::array<std::size_t, 2> cameras{};
    std::vector<std::vector<double>> pixels;
  };

  std::vector<Rectangles> rectangles;
  std::vector<std::size_t> order;  ///< Of the cameras in the rig's overlap map.
};

void read_given_overlaps(Section& group, RigSpec& rig, GivenOverlaps& given);

/// Fills in `overlaps`. Throws `InputError`.
void settle_overlaps(const GivenOverlaps& given, RigSpec& rig);

}  // namespace chorus
