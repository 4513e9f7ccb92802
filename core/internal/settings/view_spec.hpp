#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "chorus/core/image.hpp"
#include "chorus/core/optics.hpp"
#include "core/internal/settings/value.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// The name by which a rig's first view always goes, whatever other it has.
inline constexpr std::string_view first_view_name = "view";

inline constexpr Range view_side{8, 8192};

/// A rectangle of the ground, in vehicle axes.
struct GroundBox {
  Range x{0, 0};
  Range y{0, 0};

  [[nodiscard]] Vector3 centre() const { return {(x.low + x.high) / 2, (y.low + y.high) / 2, 0}; }
  [[nodiscard]] double length() const { return x.high - x.low; }
  [[nodiscard]] double width() const { return y.high - y.low; }
};

/// One `[view]` table. As it is made, it is the view of a rig that has none.
struct ViewSpec {
  enum class Type { surface, bowl, camera };

  std::string name{first_view_name};
  Type type = Type::surface;
  std::optional<Size> size;
  std::optional<PixelLayout> layout;
  bool on_gpu = false;
  bool feathered = false;
  std::filesystem::path vehicle_picture;  ///< Empty for the built-in shape.
  /// What the vehicle covers. In a rig without one, what its cameras span.
  GroundBox body;
  bool has_vehicle = false;

  /// Of a bowl. A camera's view takes only its `fov_deg`.
  Viewpoint viewpoint;
  double floor_margin = 3;
  double wall_height = 5;

  std::size_t camera = 0;
  std::optional<double> yaw_deg;
  std::optional<double> pitch_deg;
  bool mirrored = false;
  std::vector<double> guides{0.5, 1.5, 3};
};

/// As `view.type` has it.
[[nodiscard]] std::string_view to_string(ViewSpec::Type type);

/// The rule that a viewpoint breaks, if any, such as "must lie above the ground", and the key that it concerns.
[[nodiscard]] std::optional<std::pair<std::string_view, std::string_view>> broken_rule(const Viewpoint& viewpoint);

/// The tables of a rig file's `[view]` or `[[view]]`.
[[nodiscard]] std::span<SettingValue> view_tables(SettingValue& rig);
[[nodiscard]] std::span<const SettingValue> view_tables(const SettingValue& rig);

/// The place of the view with a name among those tables.
[[nodiscard]] std::optional<std::size_t> find_view_table(const SettingValue& rig, std::string_view name);

/// The place of the view with a name. Throws `InputError` if there is none.
[[nodiscard]] std::size_t find_view(std::span<const ViewSpec> views, std::string_view name);

}  // namespace chorus
#pragma GCC visibility pop
