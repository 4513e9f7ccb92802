#include "tests/support/kernel/fake_media.hpp"

#include <algorithm>
#include <bit>
#include <cerrno>

#include <sys/ioctl.h>

namespace chorus::test {

// The ids that follow an entity's are those of its interface and its pads.
std::uint32_t FakeMedia::id_of(std::string_view entity) const {
  return 100 * static_cast<std::uint32_t>(std::ranges::find(entities_, entity, &Entity::name) - entities_.begin() + 1);
}

FakeSubdevice* FakeMedia::subdevice(std::string_view entity) const {
  return dynamic_cast<FakeSubdevice*>(std::ranges::find(entities_, entity, &Entity::name)->node);
}

FakeMedia::Link& FakeMedia::link_to(std::string_view entity) { return *std::ranges::find(links, entity, &Link::to); }

// Each stream that a sink pad expects must come, and each that comes must be expected.
bool FakeMedia::formats_agree(const Link& link) const {
  constexpr std::uint32_t most_streams = 8;
  const FakeSubdevice* from = subdevice(link.from);
  const FakeSubdevice* to = subdevice(link.to);
  for (std::uint32_t stream = 0; from != nullptr && stream < most_streams; ++stream) {
    const auto expected = to->format({link.to_pad, stream});
    if (expected && expected != from->format({link.from_pad, stream})) {
      return false;
    }
  }
  return true;
}

FakeMedia::Pipeline FakeMedia::pipeline_to(const FakeNode& video, bool with_formats) const {
  Pipeline pipeline;
  std::string entity = video.name;
  for (FakeSubdevice::Port port;;) {
    const auto link = std::ranges::find_if(
        links, [&](const Link& any) { return (any.flags & on) != 0 && any.to == entity && any.to_pad == port.first; });
    if (link == links.end()) {
      return {ENOLINK};
    }
    entity = link->from;
    port.first = link->from_pad;
    FakeSubdevice* feeder = pipeline.chain.emplace_back(subdevice(entity));
    const std::optional<FakeSubdevice::Format> format = feeder->format(port);
    const auto is_sound = [&](const Link& any) {
      return (any.flags & on) == 0 || any.to != entity || formats_agree(any);
    };
    if (!format || (with_formats && !std::ranges::all_of(links, is_sound))) {
      return {EPIPE};
    }
    pipeline.arriving = pipeline.chain.size() == 1 ? *format : pipeline.arriving;
    if (feeder->routes.empty()) {
      return pipeline;
    }
    port = feeder->routes.at(port);
  }
}

std::vector<const FakeNode*> FakeMedia::linked_nodes() const {
  std::vector<const FakeNode*> nodes;
  for (const Link& link : links) {
    if ((link.flags & on) != 0) {
      nodes.push_back(std::ranges::find(entities_, link.to, &Entity::name)->node);
    }
  }
  return nodes;
}

int FakeMedia::ioctl(int /*file*/, unsigned long request, void* argument) {
  switch (request) {
    case MEDIA_IOC_DEVICE_INFO:
      fill_text(ioctl_argument<media_device_info>(argument).model, name);
      fill_text(ioctl_argument<media_device_info>(argument).bus_info, bus);
      return 0;
    case MEDIA_IOC_G_TOPOLOGY:
      tell_topology(ioctl_argument<media_v2_topology>(argument));
      return 0;
    case MEDIA_IOC_SETUP_LINK:
      return set_up_link(ioctl_argument<media_link_desc>(argument));
    default:
      return ENOTTY;
  }
}

void FakeMedia::tell_topology(media_v2_topology& topology) const {
  constexpr std::uint32_t ancillary_link = 2U << 28;
  std::vector<media_v2_entity> entities;
  std::vector<media_v2_interface> interfaces;
  std::vector<media_v2_pad> pads;
  std::vector<media_v2_link> all_links;
  for (const Entity& entity : entities_) {
    const std::uint32_t id = id_of(entity.name);
    fill_text(entities.emplace_back(media_v2_entity{.id = id, .function = entity.function}).name, entity.name);
    for (std::uint32_t pad = 0; pad < entity.pads.size(); ++pad) {
      pads.push_back({id + 2 + pad, id, entity.pads[pad] == 'i' ? 1U : 2U, pad});
    }
    if (entity.node != nullptr) {
      interfaces.emplace_back(media_v2_interface{id + 1}).devnode = {FakeKernel::video_major, entity.node->minor};
      all_links.push_back({0, id + 1, id, MEDIA_LNK_FL_INTERFACE_LINK | fixed});
    }
  }
  for (const Link& link : links) {
    all_links.push_back({0, id_of(link.from) + 2 + link.from_pad, id_of(link.to) + 2 + link.to_pad, link.flags});
  }
  for (const auto& [sensor, lens] : lenses) {
    all_links.push_back({0, id_of(sensor), id_of(lens), ancillary_link | fixed});
  }
  const auto hand_over = []<typename Item>(const std::vector<Item>& table, std::uintptr_t address) {
    if (address != 0) {
      std::ranges::copy(table, std::bit_cast<Item*>(address));
    }
    return static_cast<std::uint32_t>(table.size());
  };
  topology.num_entities = hand_over(entities, topology.ptr_entities);
  topology.num_interfaces = hand_over(interfaces, topology.ptr_interfaces);
  topology.num_pads = hand_over(pads, topology.ptr_pads);
  topology.num_links = hand_over(all_links, topology.ptr_links);
}

int FakeMedia::set_up_link(const media_link_desc& wanted) {
  const auto link = std::ranges::find_if(links, [&](const Link& any) {
    return id_of(any.from) == wanted.source.entity && any.from_pad == wanted.source.index &&
           id_of(any.to) == wanted.sink.entity && any.to_pad == wanted.sink.index;
  });
  if (link == links.end() || (wanted.flags != link->flags && (link->flags == fixed || wanted.flags > on))) {
    return EINVAL;
  }
  const FakeSubdevice* from = subdevice(link->from);
  if (wanted.flags != link->flags && from != nullptr && from->running_streams > 0) {
    return EBUSY;
  }
  link->flags = wanted.flags;
  return 0;
}

}  // namespace chorus::test
