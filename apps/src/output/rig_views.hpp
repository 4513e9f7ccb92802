#pragma once

#include <atomic>
#include <deque>
#include <filesystem>

#include "hw/internal/view_renderer.hpp"

namespace chorus {

/// All of a rig's views, for files and the dashboard. It logs where the GPU cannot be used.
class RigViews {
 public:
  /// Throws `InputError`.
  RigViews(const std::shared_ptr<const RigDescription>& rig, int threads);

  /// Both are safe from any thread.
  [[nodiscard]] Size size_of(std::size_t view) const { return views_[view].renderer.format().size; }
  [[nodiscard]] bool on_gpu(std::size_t view) const { return views_[view].on_gpu; }

  /// As RGB, under a revision of the rig. Make these calls one at a time.
  [[nodiscard]] Image render(const RigDescription& settings, std::size_t view, std::span<const ShownPicture> pictures);

 private:
  struct Entry {
    Entry(const std::shared_ptr<const RigDescription>& rig, const ViewSpec& view, int threads)
        : renderer(rig, view, threads) {}

    ViewRenderer renderer;
    std::atomic<bool> on_gpu = false;
  };

  void note_renderer(Entry& entry) const;

  std::string label_;
  std::deque<Entry> views_;
};

/// Where a view is written within a folder: the first to view.png, and each that has a name to views/NAME.png.
[[nodiscard]] std::vector<std::filesystem::path> files_of_view(const RigDescription& rig, std::size_t view);

}  // namespace chorus
