#pragma once

#include <linux/media.h>

#include "tests/support/kernel/fake_subdevice.hpp"

namespace chorus::test {

/// A media controller: its entities, and the links between their pads.
class FakeMedia final : public FakeNode {
 public:
  static constexpr std::uint32_t off = 0;
  static constexpr std::uint32_t on = MEDIA_LNK_FL_ENABLED;
  static constexpr std::uint32_t fixed = MEDIA_LNK_FL_ENABLED | MEDIA_LNK_FL_IMMUTABLE;

  struct Link {
    std::string from;
    std::uint32_t from_pad = 0;
    std::string to;
    std::uint32_t to_pad = 0;
    std::uint32_t flags = fixed;
  };
  /// What feeds a video node.
  struct Pipeline {
    int error = 0;                      ///< What the kernel's check of the links gives.
    FakeSubdevice::Format arriving;     ///< At the video node.
    std::vector<FakeSubdevice*> chain;  ///< The nearest first. Without an error, the last is the sensor.
  };

  explicit FakeMedia(std::string bus_info) : bus(std::move(bus_info)) {}

  /// `pads` has an `i` for each sink and an `o` for each source. The entity has its node's name.
  void add(FakeNode& node, std::uint32_t function, std::string pads) {
    entities_.push_back({node.name, function, std::move(pads), &node});
  }
  void add_without_node(std::string entity, std::uint32_t function, std::string pads) {
    entities_.push_back({std::move(entity), function, std::move(pads)});
  }
  [[nodiscard]] Link& link_to(std::string_view entity);
  /// Links are followed only `with_formats` that agree, unless the driver sets them all itself.
  [[nodiscard]] Pipeline pipeline_to(const FakeNode& video, bool with_formats) const;
  /// The nodes of all entities that a link which is on leads to.
  [[nodiscard]] std::vector<const FakeNode*> linked_nodes() const;

  int ioctl(int file, unsigned long request, void* argument) override;

  std::string bus;
  std::vector<Link> links;
  std::vector<std::pair<std::string, std::string>> lenses;  ///< Each after its sensor.

 private:
  struct Entity {
    std::string name;
    std::uint32_t function = 0;
    std::string pads;
    FakeNode* node = nullptr;
  };

  [[nodiscard]] std::uint32_t id_of(std::string_view entity) const;
  [[nodiscard]] FakeSubdevice* subdevice(std::string_view entity) const;
  [[nodiscard]] bool formats_agree(const Link& link) const;
  void tell_topology(media_v2_topology& topology) const;
  int set_up_link(const media_link_desc& wanted);

  std::vector<Entity> entities_;
};

}  // namespace chorus::test
