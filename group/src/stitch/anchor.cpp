#include "group/src/stitch/anchor.hpp"

namespace chorus {

Anchor::Anchor(std::span<const Link> links, std::size_t cameras) : cameras_(cameras) {
  add_pieces(links, brightness_component);
  regroup(links);
}

void Anchor::add_pieces(std::span<const Link> links, Quad components) {
  // When one camera's exposure changes for good, the others follow too slowly for that to be noticed.
  constexpr Seconds time_constant{2};
  const std::vector<float> patch_counts = patches_per_camera(links, cameras_);
  for (const std::vector<std::size_t>& cameras : joined_cameras(links, cameras_)) {
    std::vector<float> counts(cameras.size());
    std::ranges::transform(cameras, counts.begin(), [&](std::size_t camera) { return patch_counts[camera]; });
    pieces_.push_back({cameras, std::move(counts), components, SlowFollower(time_constant)});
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
    for (std::size_t i = 0; i < piece.cameras.size(); ++i) {
      sum += (plain[piece.cameras[i]] + mesh_means[piece.cameras[i]]) * piece.patch_counts[i];
      count += piece.patch_counts[i];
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
