#include "group/src/stitch/matcher.hpp"

#include "core/internal/base/smoothing.hpp"
#include "group/src/stitch/plain_fit.hpp"

namespace chorus {
namespace {

// At first nothing is known, so the fit is quick. After this long it turns slow, and follows only what lasts.
constexpr Seconds initial_fit_time{0.79};
// Of the remembered residuals and the group's level: long enough to average noise away, and for a passer-by to pass.
constexpr Seconds memory_time_constant{0.3164};

float share_of(Seconds elapsed, Seconds time_constant) {
  return static_cast<float>(smoothing_share(elapsed, time_constant));
}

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

// How many times as large its zones are as those of a grid that resolves every patch.
double coarseness(const ZoneLayout& layout) {
  constexpr double fine_grid = 96 * 72;
  return std::max(1.0, fine_grid / static_cast<double>(layout.grid.area()));
}

// Large zones take in more than their patch, so even cameras that agree seem further apart.
float tolerance_of(std::span<const ZoneLayout> layouts) {
  // The tolerance grows slowly with the zones, and reaches its limit at about 15×15, the coarsest of real ISPs.
  constexpr double growth = 0.15;
  constexpr double widest = 1.7;
  return static_cast<float>(std::min(widest, std::pow(coarseness(std::ranges::max(layouts, {}, coarseness)), growth)));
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
LogGain eased(LogGain change, Seconds elapsed) {
  constexpr Seconds noise_time_constant{0.0935};
  constexpr float large_ev = 0.15F;
  const float size = std::max({std::abs(change[0]), std::abs(change[1]), std::abs(change[2])}) / large_ev;
  return change * std::min(1.F, share_of(elapsed, noise_time_constant) + size * size);
}

// Frames of one moment compare best. Cameras that are never due in the same set make do with a held frame.
Link::State link_state(const Link& link, const View& first, const View& second) {
  constexpr Seconds longest_wait_for_simultaneous{0.5};
  if (first.statistics == nullptr || second.statistics == nullptr || first.infrared != second.infrared) {
    return Link::State::broken;
  }
  const auto [newer, older] = std::minmax(first.age, second.age);
  const bool held_will_do = older == View::Age::held && link.since_simultaneous > longest_wait_for_simultaneous;
  return newer == View::Age::fresh && (older == View::Age::fresh || held_will_do) ? Link::State::measured
                                                                                  : Link::State::waiting;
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
    age_ = initial_fit_time;
  }
  lasting_ = plain_;
  if (!settings.learned.empty()) {
    mesh_.publish(links_);
  }
}

bool Matcher::in_initial_fit() const { return age_ < initial_fit_time; }

void Matcher::update(std::span<const View> views, Seconds elapsed) {
  schedule_links(views, elapsed);
  meter_.measure(links_, views, plain_, mesh_.patch_gains(), evidence_);
  if (std::ranges::none_of(evidence_, [](const PatchEvidence& patch) { return patch.quality > 0; })) {
    return;
  }
  // Sets in which every link waited count towards this one.
  Seconds since_evidence = Seconds::max();
  for (const Link& link : links_) {
    since_evidence = link.state == Link::State::measured ? std::min(since_evidence, link.elapsed) : since_evidence;
  }

  remember_residuals(move_plain_gains(change_without_dissenters(since_evidence)));
  refine_meshes(mesh_steps_due(since_evidence));
  hold_level(since_evidence);
  average_plain_gains(since_evidence);
  age_ += since_evidence;
}

void Matcher::schedule_links(std::span<const View> views, Seconds elapsed) {
  for (Link& link : links_) {
    const View& first = views[link.cameras[0]];
    const View& second = views[link.cameras[1]];
    link.elapsed = link.state == Link::State::waiting ? link.elapsed + elapsed : elapsed;
    link.state = link_state(link, first, second);
    const bool simultaneous = link.state == Link::State::measured && first.age == second.age;
    link.since_simultaneous = simultaneous ? Seconds{} : link.since_simultaneous + elapsed;
  }
}

// Only differences can be measured. The median camera is taken to be unchanged, so that one cannot move the rest.
std::vector<LogGain> Matcher::wanted_change() const {
  std::vector<LogGain> change = fit_plain_change(links_, evidence_, plain_.size(), age_ == Seconds{});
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

std::vector<LogGain> Matcher::change_without_dissenters(Seconds elapsed) {
  std::vector<LogGain> change = wanted_change();
  if (!dissent_.judge(links_, evidence_, change, elapsed)) {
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

// Returns the change that was made. A camera that dissents goes back to its lasting gain.
std::vector<LogGain> Matcher::move_plain_gains(std::vector<LogGain> wanted) {
  std::vector<Seconds> since_measured(plain_.size());
  for (const Link& link : links_) {
    for (const std::size_t camera : link.cameras) {
      if (link.state != Link::State::waiting) {
        Seconds& since = since_measured[camera];
        since = since > Seconds{} ? std::min(since, link.elapsed) : link.elapsed;
      }
    }
  }
  for (std::size_t camera = 0; camera < plain_.size(); ++camera) {
    LogGain& change = wanted[camera];
    change = dissent_.dissents(camera) ? lasting_[camera] - plain_[camera] : change;
    change = age_ > Seconds{} ? eased(change, since_measured[camera]) : change;
    plain_[camera] += change;
  }
  return wanted;
}

void Matcher::remember_residuals(std::span<const LogGain> change) {
  for (const Link& link : links_) {
    // A plain mean of all so far, until the time constant gives a new residual more weight than that.
    const float rate = std::max(share_of(link.elapsed, memory_time_constant),
                                static_cast<float>(link.elapsed / (age_ + link.elapsed)));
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

int Matcher::mesh_steps_due(Seconds elapsed) {
  // About 70 steps bring the meshes from flat to their fit. Later, a dozen follow a change of the residuals.
  constexpr double initial_steps_per_second = 90;
  constexpr double later_steps_per_second = 7.5;
  constexpr int steps_after_a_change = 12;
  if (in_initial_fit()) {
    const double steps = initial_steps_per_second * std::min(elapsed, initial_fit_time).count();
    return std::max(1, static_cast<int>(std::lround(steps)));
  }
  // Steps are taken on credit, so the first comes at once.
  constexpr double rounding_error = 1e-3;
  step_credit_ += later_steps_per_second * elapsed.count();
  const int earned = static_cast<int>(std::ceil(step_credit_ - rounding_error));
  step_credit_ -= earned;
  if (earned > 0 && mesh_.is_outdated(evidence_)) {
    steps_to_settle_ = steps_after_a_change;
  }
  const int steps = std::min(earned, steps_to_settle_);
  steps_to_settle_ -= steps;
  return steps;
}

void Matcher::refine_meshes(int steps) {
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
void Matcher::hold_level(Seconds elapsed) {
  const float rate = in_initial_fit() ? 1 : share_of(elapsed, memory_time_constant);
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

// A plain mean since the initial fit, whose result counts as a third of a second. In the long run old sets fade.
void Matcher::average_plain_gains(Seconds elapsed) {
  constexpr Seconds weight_of_initial_fit{1.0 / 3};
  constexpr Seconds lasting_time_constant{6.65};
  float rate = 1;
  if (!in_initial_fit()) {
    const auto mean_share = static_cast<float>(elapsed / (age_ - initial_fit_time + weight_of_initial_fit));
    rate = std::clamp(mean_share, share_of(elapsed, lasting_time_constant), 1.F);
  }
  for (std::size_t camera = 0; camera < plain_.size(); ++camera) {
    lasting_[camera] += (plain_[camera] - lasting_[camera]) * (dissent_.dissents(camera) ? 0 : rate);
  }
}

}  // namespace chorus
