#include "group/src/stitch/matcher.hpp"

#include "group/src/stitch/plain_fit.hpp"

namespace chorus {
namespace {

// For this many sets the fit is quick, since it knows nothing yet. Then it turns slow.
constexpr std::int64_t youth = 24;

LogGain median_of(std::span<const LogGain> values) {
  LogGain middle{};
  std::vector<float> channel_values(values.size());
  for (int channel = 0; channel < 3 && !values.empty(); ++channel) {
    std::ranges::transform(values, channel_values.begin(), [&](LogGain value) { return value[channel]; });
    std::ranges::sort(channel_values);
    middle[channel] = (channel_values[values.size() / 2] + channel_values[(values.size() - 1) / 2]) / 2;
  }
  return middle;
}

double coarseness(const ZoneLayout& layout) {
  constexpr double fine_grid = 96 * 72;
  return std::max(1.0, fine_grid / static_cast<double>(layout.grid.area()));
}

// Large zones take in more than their patch, so even cameras that agree seem further apart.
float tolerance_of(std::span<const ZoneLayout> layouts) {
  constexpr double widest = 1.7;
  return static_cast<float>(std::min(widest, std::pow(coarseness(std::ranges::max(layouts, {}, coarseness)), 0.15)));
}

// A raw camera differs from its neighbours by little more than its lens, while a processed one has been through a
// pipeline that may treat each part of the picture differently. And no mesh can be finer than the zones that show it.
std::vector<double> stiffness_of(std::span<const ZoneLayout> layouts, double stiffness) {
  constexpr double raw_factor = 20;

  std::vector<double> each(layouts.size());
  std::ranges::transform(layouts, each.begin(), [&](const ZoneLayout& layout) {
    return stiffness * (layout.raw() ? raw_factor * std::sqrt(coarseness(layout)) : coarseness(layout));
  });
  return each;
}

// Small changes are mostly noise, and are taken slowly. Large ones are taken at once.
LogGain eased(LogGain change) {
  constexpr float slowest = 0.3F;
  constexpr float large_ev = 0.15F;
  const float size = std::max({std::abs(change[0]), std::abs(change[1]), std::abs(change[2])}) / large_ev;
  return change * std::min(1.F, slowest + size * size);
}

}  // namespace

Matcher::Matcher(const Overlaps& overlaps, std::span<const ZoneLayout> layouts, const StitchSettings& settings)
    : max_gain_ev_(static_cast<float>(settings.max_gain_ev)),
      links_(links_of(overlaps)),
      pieces_(layouts.size()),
      patch_counts_(layouts.size()),
      meter_(overlaps, layouts),
      mesh_(overlaps, settings.mesh, stiffness_of(layouts, settings.stiffness), tolerance_of(layouts)),
      dissent_(links_.size(), layouts.size()),
      evidence_(mesh_.patch_gains().size()),
      plain_(layouts.size()) {
  for (const Link& link : links_) {
    patch_counts_[link.cameras[0]] += static_cast<float>(link.count);
    patch_counts_[link.cameras[1]] += static_cast<float>(link.count);
  }
  const std::vector<std::size_t> pieces = pieces_of(overlaps, layouts.size());
  for (std::size_t camera = 0; camera < layouts.size(); ++camera) {
    pieces_[pieces[camera]].push_back(camera);
  }
  std::erase_if(pieces_, [](const auto& piece) { return piece.size() < 2; });
  for (std::size_t camera = 0; camera < settings.learned.size(); ++camera) {
    plain_[camera] = log_of(quad_of(settings.learned[camera].gain));
    if (settings.learned[camera].mesh) {
      mesh_.start_from(camera, *settings.learned[camera].mesh);
    }
    age_ = youth;
  }
  lasting_ = plain_;
  if (age_ > 0) {
    mesh_.publish(links_);
  }
}

void Matcher::update(std::span<const View> views) {
  meter_.measure(links_, views, plain_, mesh_.patch_gains(), evidence_);
  if (std::ranges::none_of(evidence_, [](const PatchEvidence& patch) { return patch.quality > 0; })) {
    return;
  }
  std::vector<LogGain> change = change_without_dissenters();
  for (std::size_t camera = 0; camera < change.size(); ++camera) {
    const LogGain wanted = dissent_.dissents(camera) ? lasting_[camera] - plain_[camera] : change[camera];
    change[camera] = age_ > 0 ? eased(wanted) : wanted;
    plain_[camera] += change[camera];
  }
  remember(change);
  refine_meshes();
  hold_level();
  const float rate = age_ < youth ? 1 : std::max(0.005F, 1 / static_cast<float>(age_ - youth + 10));
  for (std::size_t camera = 0; camera < plain_.size(); ++camera) {
    lasting_[camera] += (plain_[camera] - lasting_[camera]) * (dissent_.dissents(camera) ? 0 : rate);
  }
  ++age_;
}

// Only differences can be measured. It is the median camera that has not changed, so one cannot move the rest.
std::vector<LogGain> Matcher::wanted_change() const {
  std::vector<LogGain> change = fit_plain_change(links_, evidence_, plain_.size(), age_ == 0);
  std::vector<bool> seen(plain_.size());
  for (const Link& link : links_) {
    if (std::ranges::any_of(link.of(evidence_), [](const PatchEvidence& patch) { return patch.quality > 0; })) {
      seen[link.cameras[0]] = seen[link.cameras[1]] = true;
    }
  }
  std::vector<LogGain> of_piece;
  for (const std::vector<std::size_t>& piece : pieces_) {
    of_piece.clear();
    for (const std::size_t camera : piece) {
      if (seen[camera]) {
        of_piece.push_back(change[camera]);
      }
    }
    const LogGain common = median_of(of_piece);
    for (const std::size_t camera : piece) {
      for (int channel = 0; channel < 3 && seen[camera]; ++channel) {
        const float now = plain_[camera][channel];
        change[camera][channel] =
            std::clamp(now + change[camera][channel] - common[channel], -max_gain_ev_, max_gain_ev_) - now;
      }
    }
  }
  return change;
}

std::vector<LogGain> Matcher::change_without_dissenters() {
  std::vector<LogGain> change = wanted_change();
  if (!dissent_.judge(links_, evidence_, change)) {
    return change;
  }
  for (const Link& link : links_) {
    if (dissent_.dissents(link.cameras[0]) || dissent_.dissents(link.cameras[1])) {
      for (PatchEvidence& patch : link.of(evidence_)) {
        patch.quality = 0;
      }
    }
  }
  return wanted_change();
}

void Matcher::remember(std::span<const LogGain> change) {
  constexpr float slowest = 0.1F;
  const float rate = std::max(slowest, 1 / static_cast<float>(age_ + 1));
  for (const Link& link : links_) {
    const LogGain shift = link.difference(change);
    for (PatchEvidence& patch : link.of(evidence_)) {
      if (patch.quality > 0) {
        // What fits neither the model nor the memory is passing by, and leaves hardly a trace.
        const LogGain residual = patch.residual + shift;
        const float belief = std::max(agreement(residual), agreement(residual - patch.remembered));
        const float share = patch.confidence > 0 ? rate * belief * std::min(1.F, patch.quality / patch.confidence) : 1;
        patch.remembered += (residual - patch.remembered) * share;
        patch.confidence += (patch.quality - patch.confidence) * share;
      }
    }
  }
}

void Matcher::refine_meshes() {
  constexpr int steps_in_youth = 3;
  constexpr std::int64_t sets_per_step = 4;
  constexpr int steps_to_settle = 12;
  if (age_ >= youth && age_ % sets_per_step == 0 && mesh_.is_outdated(evidence_)) {
    steps_owed_ = steps_to_settle;
  }
  const int steps = age_ < youth ? steps_in_youth : age_ % sets_per_step == 0 && steps_owed_ > 0 ? 1 : 0;
  steps_owed_ = std::max(0, steps_owed_ - steps);
  for (int step = 0; step < steps; ++step) {
    const std::vector<LogGain> change = mesh_.step(links_, evidence_);
    for (std::size_t camera = 0; camera < plain_.size(); ++camera) {
      plain_[camera] += change[camera];
    }
  }
  if (steps > 0) {
    mesh_.publish(links_);
  }
}

// The mean correction over each piece's overlaps is zero, so matching neither brightens nor tints the group.
void Matcher::hold_level() {
  const float rate = age_ < youth ? 1 : 0.1F;
  for (const std::vector<std::size_t>& piece : pieces_) {
    LogGain sum{};
    float count = 0;
    for (const std::size_t camera : piece) {
      sum += (plain_[camera] + mesh_.mean(camera)) * patch_counts_[camera];
      count += patch_counts_[camera];
    }
    for (const std::size_t camera : piece) {
      plain_[camera] -= sum * (rate / count);
    }
  }
}

}  // namespace chorus
