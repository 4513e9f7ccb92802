#pragma once

#include <optional>
#include <string_view>
#include <variant>

#include "chorus/core/values.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// How a group's cameras act together, as `group.mode` in a rig file.
enum class GroupMode { independent, shared, follow, stitch };

/// The enumerator's name.
[[nodiscard]] std::string_view to_string(GroupMode mode);

/// Changes to the common controls, for `Group::adjust`. A field that is not given stays as it is.
/// Each stands for the rig key in its comment, and has that key's range.
struct ControlChanges {
  /// Gives a control back to the algorithm.
  struct Automatic {};
  /// On red and blue, with green at 1.
  struct Gains {
    double red = 1;
    double blue = 1;
  };

  std::optional<std::variant<Automatic, Seconds>> exposure_time;        ///< `ae.exposure_us`
  std::optional<std::variant<Automatic, double>> analog_gain;           ///< `ae.analog_gain`
  std::optional<double> bias_ev;                                        ///< `ae.bias_ev`
  std::optional<bool> exposure_locked;                                  ///< `ae.mode`
  std::optional<std::variant<Automatic, Kelvin, Gains>> white_balance;  ///< `awb.kelvin` or `awb.gains`
  std::optional<bool> white_balance_locked;                             ///< `awb.mode`
  std::optional<GroupMode> mode;                                        ///< `group.mode`
};

}  // namespace chorus
#pragma GCC visibility pop
