#pragma once

#include "group/internal/rig_spec.hpp"

// The parts that `read_rig` is made of.
namespace chorus {

/// Reads `name`, which must be able to name a file.
bool read_name(Section& section, const Key& key, std::string& name);

/// The camera that a key names, if there is one.
std::optional<std::size_t> camera_named(Section& section, std::string_view key, const std::string& name,
                                        const RigSpec& rig);

/// Reads one `[[camera]]`, and appends it to the rig.
void read_camera(Section& section, const DeviceFactory& devices, const DeviceFactory::SourceReader& read_source,
                 RigSpec& rig);

/// Reads `[view]` or `[[view]]`, once the cameras are known.
void read_views(Section& file, const DeviceFactory& devices, RigSpec& rig);

/// Reads the tables of a camera that can change while it runs. Its field of view is the rig's last.
void read_control(Section& section, RigSpec& rig, RigCamera& camera);
/// Refuses stages that would spoil the overlaps, once those are known.
void check_stages_against_overlaps(Section& file, const RigSpec& rig);

/// Fits the cameras' settings to the group's mode. Throws `InputError` if a stitched rig has no overlaps.
void fit_to_mode(RigSpec& rig);

/// Works out what follows from all cameras' settings together, the warnings included. Call it last.
void combine_camera_settings(RigSpec& rig);

/// The first raw colour camera for which something holds. Where a group needs one value, it takes that camera's.
[[nodiscard]] std::optional<std::size_t> first_colour_camera(const RigSpec& rig,
                                                             const std::function<bool(std::size_t)>& holds);
[[nodiscard]] bool gives_awb_speed(const RigSpec& rig, std::size_t camera);
[[nodiscard]] bool gives_usual_light(const RigSpec& rig, std::size_t camera);
[[nodiscard]] bool gives_light_priors(const RigSpec& rig, std::size_t camera);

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
