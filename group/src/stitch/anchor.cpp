#include "group/src/stitch/anchor.hpp"

namespace chorus {

Anchor::Anchor(std::span<const Link> links, std::size_t cameras) : patch_counts_(patches_per_camera(links, cameras)) {
  add_pieces(links, brightness_component);
  regroup(links);
}

void Anchor::add_pieces(std::span<const Link> links, Quad components) {
  // When one camera's exposure changes for good, the others follow too slowly for that to be noticed.
  constexpr Seconds time_constant{2};
  for (std::vector<std::size_t>& cameras : joined_cameras(links, patch_counts_.size())) {
    pieces_.push_back({std::move(cameras), components, SlowFollower(time_constant)});
  }
}

// Colour does not pass through a monochrome camera, so it may have pieces of its own.
void Anchor::regroup(std::span<const Link> links) {
  std::erase_if(pieces_, [](const Piece& piece) { return piece.components[0] == 0; });
  std::vector<Link> with_colour;
  std::ranges::copy_if(links, std::back_inserter(with_colour), &Link::has_colour);
  add_pieces(with_colour, colour_components);
}

void Anchor::hold_still(std::span<LogGain> change, std::span<const LogGain> own_changes,
                        const std::vector<bool>& seen) const {
  std::vector<std::size_t> cameras;
  std::vector<LogGain> picture_changes;
  for (const Piece& piece : pieces_) {
    cameras.clear();
    picture_changes.clear();
    std::ranges::copy_if(piece.cameras, std::back_inserter(cameras), [&](std::size_t camera) { return seen[camera]; });
    if (cameras.empty()) {
      continue;
    }
    LogGain lowest = change[cameras.front()];
    LogGain highest = lowest;
    for (const std::size_t camera : cameras) {
      picture_changes.push_back(own_changes[camera] + change[camera]);
      lowest = lesser_of(lowest, change[camera]);
      highest = greater_of(highest, change[camera]);
    }
    // What all frames do alike is the light or the scene, and stays. So the gains never all move the same way.
    const LogGain common = clamped(median_of(picture_changes), lowest, highest) * piece.components;
    for (const std::size_t camera : cameras) {
      change[camera] -= common;
    }
  }
}

void Anchor::hold_level(std::span<LogGain> plain, std::span<const LogGain> mesh_means, Seconds elapsed) {
  for (Piece& piece : pieces_) {
    LogGain sum{};
    float count = 0;
    for (const std::size_t camera : piece.cameras) {
      sum += (plain[camera] + mesh_means[camera]) * patch_counts_[camera];
      count += patch_counts_[camera];
    }
    const LogGain distance = -sum * piece.components / count;
    const LogGain step = piece.level.step(started_ ? distance : LogGain{}, elapsed);
    for (const std::size_t camera : piece.cameras) {
      plain[camera] += started_ ? step : distance;
    }
  }
  started_ = true;
}

}  // namespace chorus
