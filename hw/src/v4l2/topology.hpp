#pragma once

#include <optional>

#include "hw/src/v4l2/discovery.hpp"

namespace chorus {

/// The graph of one media device, as it stood when it was read.
struct Topology {
  struct Entity {
    std::uint32_t id = 0;
    std::string name;
    std::uint32_t function = 0;
    std::string path;  ///< Of its video node or sub-device. Empty if it has none.
    bool is_video = false;
    bool has_sink = false;
    std::optional<std::size_t> lens;  ///< The entity of a sensor's focus motor.

    /// A sensor, or a bridge that stands for one.
    [[nodiscard]] bool is_source() const;
  };
  /// Its ends are places in `entities`.
  struct Link {
    std::size_t from = 0;
    int from_pad = 0;
    std::size_t to = 0;
    int to_pad = 0;
    bool enabled = false;
    bool fixed = false;

    friend bool operator==(const Link&, const Link&) = default;
  };

  /// Throws `DeviceError`.
  [[nodiscard]] static Topology read(const std::shared_ptr<Kernel>& kernel, const NodeEntry& media);
  /// Those of all media devices that can be read.
  [[nodiscard]] static std::vector<Topology> read_all(const std::shared_ptr<Kernel>& kernel);

  [[nodiscard]] std::optional<std::size_t> entity_named(std::string_view name) const;
  [[nodiscard]] std::optional<std::size_t> entity_at(Kernel& kernel, const std::string& path) const;
  /// The entities that feed one, the nearest first, as far as enabled links leave no choice.
  [[nodiscard]] std::vector<std::size_t> chain_before(std::size_t entity) const;

  NodeEntry media;
  std::vector<Entity> entities;
  std::vector<Link> links;  ///< By entity and pad.
};

}  // namespace chorus
