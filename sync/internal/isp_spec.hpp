#pragma once

#include <string>

#include "chorus/core/settings.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// An ISP as the scheduler sees it.
struct IspSpec {
  enum class Mode { offline, online };
  enum class Overload { refuse, shed };
  enum class Pipeline { basic, full };

  std::string name = "isp0";
  double megapixels_per_second = 480;
  double context_switch_us = 0;
  int max_inputs = 1024;
  int max_width = 16384;
  Size zones{128, 96};
  Mode mode = Mode::offline;
  Overload overload = Overload::refuse;
  Pipeline pipeline = Pipeline::basic;
  bool grows = false;  ///< The rig gave no rate, so the ISP gets one that fits.

  [[nodiscard]] Duration context_switch() const { return to_duration(Seconds{context_switch_us * 1e-6}); }
  [[nodiscard]] Duration time_for(double pixels) const {
    return to_duration(Seconds{pixels * 1e-6 / megapixels_per_second});
  }
  /// A small frame gets fewer.
  [[nodiscard]] Size zones_for(Size frame) const;
  friend bool operator==(const IspSpec&, const IspSpec&) = default;
};

/// Reads all but the name.
void read_isp(Section& section, IspSpec& isp);

}  // namespace chorus
#pragma GCC visibility pop
