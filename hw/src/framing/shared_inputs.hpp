#pragma once

#include <functional>
#include <map>

#include "core/internal/settings/value.hpp"
#include "hw/internal/kernel.hpp"
#include "hw/src/devices/opened_input.hpp"

namespace chorus {

/// Opens a file, pipeline or device once for all the cameras of a rig that name it, if any of them crops it.
/// Use it only while that rig is read.
class SharedInputs {
 public:
  /// Reads the keys of one type of source, and opens it. It is told whether several cameras name it.
  using Opener = std::function<OpenedInput(bool shared)>;

  SharedInputs(const Section& rig, std::shared_ptr<Kernel> kernel);

  /// The camera's input as it is stored: that of an earlier camera, or else what `open` gives.
  [[nodiscard]] OpenedInput input_for(Section& source, const CameraSpec& camera, const Opener& open);

 private:
  struct Opened {
    const SettingValue* keys;
    CameraSpec camera;
    OpenedInput input;
  };
  struct Location {
    std::size_t cameras = 0;
    bool cropped = false;
    std::vector<Opened> opened;
  };

  /// The same for all ways to spell one file, pipeline or device.
  [[nodiscard]] std::string location_of(const SettingValue& source) const;

  std::shared_ptr<Kernel> kernel_;
  std::map<std::string, Location> locations_;
};

}  // namespace chorus
