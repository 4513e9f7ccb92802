#pragma once

#include <mutex>

#include "hw/src/v4l2/v4l2_setup.hpp"

namespace chorus {

/// Sets up media graphs for the cameras that share them. Safe from any thread.
///
/// An entity has one table of routes for all its cameras. Changing it resets all its formats, and neither can change
/// while any of them streams. So each camera sets the graph up for all.
class GraphKeeper {
 public:
  /// The camera counts for as long as its setup lives, or until another takes its video node.
  void add(const std::shared_ptr<const V4l2Setup>& setup, const CameraNodes& nodes);

  /// Sets links, routes, the sensor's flips, and pad formats. Throws `DeviceError`.
  void set_up(const V4l2Setup& setup, const CameraNodes& nodes);

 private:
  struct Member {
    std::weak_ptr<const V4l2Setup> setup;
    std::string media;  ///< The bus and name, which outlast a replug.
    std::string video;  ///< Its entity's name.
  };

  [[nodiscard]] static Member member_for(const CameraNodes& nodes);

  std::mutex mutex_;
  std::vector<Member> members_;
};

}  // namespace chorus
