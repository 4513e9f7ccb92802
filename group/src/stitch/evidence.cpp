#include "group/src/stitch/evidence.hpp"

namespace chorus {

std::vector<Link> links_of(const Overlaps& overlaps) {
  std::vector<Link> links;
  for (const Overlap& overlap : overlaps) {
    links.push_back(
        {overlap.cameras, links.empty() ? 0 : links.back().first + links.back().count, overlap.patches.size()});
  }
  return links;
}

std::vector<std::vector<std::size_t>> joined_cameras(std::span<const Link> links, std::size_t cameras) {
  Overlaps edges;
  for (const Link& link : links) {
    edges.push_back({link.cameras, {}});
  }
  const std::vector<std::size_t> lowest = pieces_of(edges, cameras);
  std::vector<std::vector<std::size_t>> pieces(cameras);
  for (std::size_t camera = 0; camera < cameras; ++camera) {
    pieces[lowest[camera]].push_back(camera);
  }
  std::erase_if(pieces, [](const auto& piece) { return piece.size() < 2; });
  return pieces;
}

std::vector<float> patches_per_camera(std::span<const Link> links, std::size_t cameras) {
  std::vector<float> counts(cameras);
  for (const Link& link : links) {
    counts[link.cameras[0]] += static_cast<float>(link.count);
    counts[link.cameras[1]] += static_cast<float>(link.count);
  }
  return counts;
}

}  // namespace chorus
