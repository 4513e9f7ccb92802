#include "group/src/stitch/meshes.hpp"

#include <utility>

namespace chorus {
namespace {

// Large zones take in more than their patch, so even cameras that agree seem further apart.
float tolerance_of(std::span<const ZoneLayout> layouts) {
  // The tolerance grows slowly with the zones, and reaches its limit at about 15×15, the coarsest of real ISPs.
  constexpr double growth = 0.15;
  constexpr double widest = 1.7;
  return static_cast<float>(
      std::min(widest, std::pow(std::ranges::max(layouts, {}, &ZoneLayout::coarseness).coarseness(), growth)));
}

// Raw cameras need none, and coarse zones cannot show any.
bool gets_detail(const ZoneLayout& layout) {
  constexpr double most_coarseness = 4;
  return !layout.raw() && layout.coarseness() <= most_coarseness;
}

// A smooth mesh is meant for what lenses do, and no mesh can be finer than the zones that show it. Coarse zones matter
// less for raw cameras, which agree more closely.
std::vector<SmoothFit::Prior> priors_of(std::span<const ZoneLayout> layouts, double stiffness) {
  constexpr double factor = 20;
  std::vector<SmoothFit::Prior> each(layouts.size());
  std::ranges::transform(layouts, each.begin(), [&](const ZoneLayout& layout) -> SmoothFit::Prior {
    if (layout.raw()) {
      return {stiffness * factor * std::sqrt(layout.coarseness()), layout.frame.size};
    }
    return {stiffness * (gets_detail(layout) ? factor : layout.coarseness())};
  });
  return each;
}

// With detail on top, smooth meshes can do with fewer nodes, which are quicker to fit.
Size smooth_nodes_of(std::span<const ZoneLayout> layouts, const StitchSettings& settings) {
  return settings.mesh.value_or(std::ranges::all_of(layouts, gets_detail) ? Size{17, 17} : Size{25, 25});
}

std::vector<Size> fine_nodes_of(std::span<const ZoneLayout> layouts, const StitchSettings& settings) {
  std::vector<Size> each(layouts.size());
  std::ranges::transform(layouts, each.begin(), [&](const ZoneLayout& layout) {
    const Size wanted = settings.mesh.value_or(finest_mesh);
    const Size applied = layout.applied_nodes.value_or(wanted);
    return gets_detail(layout) ? Size{std::min(wanted.width, applied.width), std::min(wanted.height, applied.height)}
                               : Size{};
  });
  return each;
}

// Bilinear, like `GainMesh::resized`, but one axis at a time, which is several times as fast.
GainMesh enlarged(std::span<const Quad> gains, Size from, Size to) {
  const auto place = [](int node, int nodes, int old_nodes) {
    const float at = node_position(node, nodes) * static_cast<float>(old_nodes - 1);
    const int before = std::min(static_cast<int>(at), old_nodes - 2);
    return std::pair(before, at - static_cast<float>(before));
  };
  const Size wide{to.width, from.height};
  std::vector<Quad> rows(wide.area());
  for (int x = 0; x < to.width; ++x) {
    const auto [left, share] = place(x, to.width, from.width);
    for (int y = 0; y < from.height; ++y) {
      const Quad first = gains[from.index(left, y)];
      rows[wide.index(x, y)] = first + (gains[from.index(left + 1, y)] - first) * share;
    }
  }
  GainMesh mesh{to, std::vector<Rgb>(to.area())};
  for (int y = 0; y < to.height; ++y) {
    const auto [top, share] = place(y, to.height, from.height);
    for (int x = 0; x < to.width; ++x) {
      const Quad first = rows[wide.index(x, top)];
      mesh.gains[to.index(x, y)] = rgb_of(first + (rows[wide.index(x, top + 1)] - first) * share);
    }
  }
  return mesh;
}

GainMesh mesh_of_logs(std::vector<LogGain> logs, Size nodes, Size wanted_nodes) {
  std::ranges::transform(logs, logs.begin(), gain_of);
  return enlarged(logs, nodes, wanted_nodes);
}

}  // namespace

Meshes::Meshes(const Overlaps& overlaps, PatchCentres centres, std::span<const ZoneLayout> layouts,
               const StitchSettings& settings)
    : smooth_(overlaps, centres, smooth_nodes_of(layouts, settings), priors_of(layouts, settings.stiffness),
              tolerance_of(layouts)),
      detail_(overlaps, fine_nodes_of(layouts, settings), settings.stiffness, tolerance_of(layouts)),
      cameras_(layouts.size()) {
  if (settings.local_exposure > 0) {
    local_exposure_.emplace(overlaps, smooth_.nodes(), layouts.size(), settings.local_exposure);
  }
  for (const Overlap& overlap : overlaps) {
    cameras_[overlap.cameras[0]].overlaps = cameras_[overlap.cameras[1]].overlaps = true;
  }
  const std::vector<Link> links = links_of(overlaps);
  for (std::size_t camera = 0; camera < settings.learned.size(); ++camera) {
    if (const auto& learned = settings.learned[camera].mesh; learned && cameras_[camera].overlaps) {
      smooth_.start_from(camera, *learned, links);
      cameras_[camera].mesh = learned;
      cameras_[camera].prior = smooth_.mesh(camera);
    }
  }
}

std::vector<LogGain> Meshes::fit(std::span<const Link> links, std::span<PatchEvidence> evidence, bool always) {
  // The first fit starts from flat meshes. Later ones start near their goal.
  constexpr int first_steps = 16;
  constexpr int later_steps = 3;
  if (!always && !smooth_.is_outdated(evidence)) {
    return std::vector<LogGain>(cameras_.size());
  }
  std::vector<LogGain> change = smooth_.refine(links, evidence, fitted_ ? later_steps : first_steps);
  detail_.fit(links, evidence);
  fitted_ = all_changed_ = true;
  return change;
}

void Meshes::set_share(std::size_t camera, float share) {
  cameras_[camera].changed |= std::exchange(cameras_[camera].share, share) != share;
}

void Meshes::expose(std::span<const std::optional<ExposureFit>> cameras, Seconds elapsed, bool at_once) {
  all_changed_ |= local_exposure_ && local_exposure_->update(cameras, elapsed, at_once);
}

void Meshes::set_monochrome(std::size_t camera, bool monochrome) {
  cameras_[camera].changed |= std::exchange(cameras_[camera].monochrome, monochrome) != monochrome;
}

void Meshes::hold_highlights(std::size_t camera, const Statistics& statistics, float answer_ev, Seconds elapsed) {
  // On a coarser mesh, the edge of the sky would get a wide halo.
  constexpr Size least_nodes{17, 17};
  if (detail_.nodes(camera).area() >= least_nodes.area()) {
    cameras_[camera].changed |= cameras_[camera].highlights.observe(statistics, answer_ev, elapsed);
  }
}

void Meshes::publish(std::span<const LogGain> plain) {
  for (std::size_t index = 0; index < cameras_.size(); ++index) {
    Camera& camera = cameras_[index];
    if ((std::exchange(camera.changed, false) || all_changed_) && camera.overlaps) {
      camera.mesh = std::make_shared<const GainMesh>(product(index, plain[index]));
    }
  }
  all_changed_ = false;
}

std::vector<LogGain> Meshes::applied_smooth_mesh(std::size_t index) const {
  const Camera& camera = cameras_[index];
  std::vector<LogGain> logs = smooth_.mesh(index);
  for (std::size_t node = 0; node < logs.size(); ++node) {
    logs[node] = part_way(camera.prior.empty() ? LogGain{} : camera.prior[node], logs[node], camera.share);
  }
  return logs;
}

GainMesh Meshes::product(std::size_t camera, LogGain plain) const {
  std::vector<LogGain> logs = applied_smooth_mesh(camera);
  if (local_exposure_) {
    local_exposure_->add_to(camera, logs);
  }
  const Size fine = detail_.nodes(camera);
  GainMesh mesh = mesh_of_logs(std::move(logs), smooth_.nodes(), fine.area() > 0 ? fine : smooth_.nodes());
  detail_.apply(camera, mesh.gains);
  cameras_[camera].highlights.apply(mesh, rgb_of(gain_of(plain + exposure_offset(camera))));
  if (cameras_[camera].monochrome) {
    std::ranges::transform(mesh.gains, mesh.gains.begin(), [](Rgb gain) { return Rgb::all(luma(gain)); });
  }
  return mesh;
}

std::shared_ptr<const GainMesh> Meshes::lasting(std::size_t camera) const {
  if (!cameras_[camera].mesh) {
    return nullptr;
  }
  return std::make_shared<const GainMesh>(mesh_of_logs(applied_smooth_mesh(camera), smooth_.nodes(), smooth_.nodes()));
}

}  // namespace chorus
