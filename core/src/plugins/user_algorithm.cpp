#include "core/internal/plugins/user_algorithm.hpp"

#include <array>
#include <vector>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/settings/value.hpp"
#include "core/src/plugins/library.hpp"

namespace chorus {
namespace {

void check_answer(chorus_role role, const chorus_controls& controls) {
  const auto check = [](const char* name, double value, Range range) {
    if (!(value >= range.low && value <= range.high)) {
      throw Error(fmt::format("{} = {} must be between {} and {}", name, value, range.low, range.high));
    }
  };
  constexpr Range exposure{1e-9, 1e6};
  constexpr Range gain{1.0 / 64, 64};
  const bool policy = role == CHORUS_ROLE_POLICY;
  if (policy || role == CHORUS_ROLE_AE) {
    check("brightness", controls.brightness, exposure);
    check("capture", controls.capture, exposure);
  }
  if (policy || role == CHORUS_ROLE_AWB) {
    check("red_gain", controls.red_gain, gain);
    check("blue_gain", controls.blue_gain, gain);
  }
  if (role == CHORUS_ROLE_AF) {
    check("focus", controls.focus, {0, 1});
  }
  for (int channel = 0; policy && channel < 3; ++channel) {
    check("correction", controls.correction[channel], gain);
  }
}

}  // namespace

void read_algorithm(Section& section, chorus_role role, bool may_load, AlgorithmChoice& choice) {
  std::filesystem::path path;
  if (section.path({"plugin", "A shared library that replaces the built-in algorithm."}, path)) {
    load_or_refuse(section, "plugin", [&] { choice.factory = load_plugin(path, role, may_load); });
  }
  section.text({"plugin_options", "Text for the replacement."}, choice.options);
}

chorus_frame to_plugin_frame(const Statistics& statistics, TotalExposure exposure, double focus) {
  // Plug-ins for host version 1 index these arrays. If a zone ever grows, they must get copies of the old size.
  static_assert(sizeof(chorus_zone) == 16 && sizeof(chorus_focus_zone) == 24);
  static_assert(sizeof(Zone) == sizeof(chorus_zone) && sizeof(FocusZone) == sizeof(chorus_focus_zone));
  return {statistics.grid.width,
          statistics.grid.height,
          reinterpret_cast<const chorus_zone*>(statistics.zones.data()),
          statistics.histogram.data(),
          statistics.focus_grid.width,
          statistics.focus_grid.height,
          reinterpret_cast<const chorus_focus_zone*>(statistics.focus.data()),
          exposure.count(),
          focus,
          sizeof(Zone),
          sizeof(FocusZone)};
}

void UserAlgorithm::guarded(const std::function<void()>& call) {
  constexpr std::array roles{"AE", "AWB", "AF", "group policy"};
  std::string why = "it threw";
  try {
    call();
    return;
  } catch (const std::exception& error) {
    why = printable(error.what());
  } catch (...) {
    // It is reported all the same.
  }
  algorithm_.reset();
  fault_ = fmt::format("has the built-in {} again, since its replacement failed: {}", roles.at(role_), why);
}

void UserAlgorithm::choose(const AlgorithmChoice& choice) {
  if (choice.factory == choice_.factory && choice.options == choice_.options) {
    return;
  }
  guarded([&] {
    if (choice.factory == choice_.factory && algorithm_) {
      algorithm_->control(choice.options);
    } else {
      algorithm_.reset();
      algorithm_ = choice.factory ? (*choice.factory)(choice.options) : nullptr;
    }
  });
  choice_ = choice;
}

bool UserAlgorithm::run(std::span<const chorus_frame* const> frames, std::span<chorus_controls> controls) {
  std::vector<chorus_controls*> pointers;
  for (chorus_controls& each : controls) {
    pointers.push_back(&each);
  }
  guarded([&] {
    algorithm_->run(frames, pointers);
    for (const chorus_controls& each : controls) {
      check_answer(role_, each);
    }
  });
  return present();
}

}  // namespace chorus
