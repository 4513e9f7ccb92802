#include "group/src/stitch/matcher.hpp"

#include <utility>

#include "core/internal/base/smoothing.hpp"
#include "group/src/stitch/plain_fit.hpp"
#include "group/src/stitch/residual_memory.hpp"

namespace chorus {
namespace {

// By then the cameras have found their exposure, and the memory has averaged its first noise away.
constexpr Seconds settling_time{0.8};

// The part of a change of gain that undoes a change of the camera's own frames.
LogGain answer_in(LogGain change, LogGain own_change) {
  return clamped(-own_change, lesser_of(change, LogGain{}), greater_of(change, LogGain{}));
}

// That answer is taken at once, and so is a large change. The rest is mostly noise and parallax, and is taken slowly.
LogGain eased(LogGain change, LogGain own_change, Seconds elapsed) {
  constexpr Seconds noise_time_constant{0.0935};
  constexpr float large_ev = 0.15F;
  const LogGain answer = answer_in(change, own_change);
  const LogGain rest = change - answer;
  const float size = std::max({std::abs(rest[0]), std::abs(rest[1]), std::abs(rest[2])}) / large_ev;
  return answer + rest * std::min(1.F, static_cast<float>(smoothing_share(elapsed, noise_time_constant)) + size * size);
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

std::vector<LogGain> learned_gains(const StitchSettings& settings, std::size_t cameras) {
  std::vector<LogGain> gains(cameras);
  std::ranges::transform(settings.learned, gains.begin(), [](const Correction& c) { return log_of(quad_of(c.gain)); });
  return gains;
}

std::vector<LogGain> differences_at_patches(std::span<const Link> links, std::span<const LogGain> plain,
                                            std::span<const LogGain> meshes) {
  std::vector<LogGain> differences(meshes.begin(), meshes.end());
  for (const Link& link : links) {
    for (LogGain& difference : link.of(differences)) {
      difference += link.difference(plain);
    }
  }
  return differences;
}

}  // namespace

Matcher::Matcher(const Overlaps& overlaps, std::span<const ZoneLayout> layouts, const StitchSettings& settings)
    : max_gain_ev_(static_cast<float>(settings.max_gain_ev)),
      started_from_learned_(!settings.learned.empty()),
      cameras_(layouts.size()),
      links_(links_of(overlaps)),
      meter_(overlaps, layouts),
      meshes_(overlaps, meter_.centres(), layouts, settings),
      anchor_(links_, layouts.size()),
      dissent_(links_.size(), layouts.size()),
      evidence_(meshes_.smooth().patch_gains().size()),
      own_changes_(layouts.size()),
      learned_(learned_gains(settings, layouts.size())),
      plain_(learned_),
      lasting_(learned_),
      significance_(links_, layouts.size(), differences_at_patches(links_, plain_, meshes_.smooth().differences())) {
  for (std::size_t camera = 0; camera < layouts.size(); ++camera) {
    cameras_[camera].raw = layouts[camera].raw();
  }
  for (std::size_t index = 0; index < links_.size(); ++index) {
    Link& link = links_[index];
    link.processed = !cameras_[link.cameras[0]].raw || !cameras_[link.cameras[1]].raw;
    link.coarse = layouts[link.cameras[0]].is_coarse() || layouts[link.cameras[1]].is_coarse();
    link.windowed = meter_.has_matched_windows(index);
  }
  for (const std::vector<std::size_t>& piece : joined_cameras(links_, layouts.size())) {
    const bool any_raw = std::ranges::any_of(piece, [&](std::size_t camera) { return cameras_[camera].raw; });
    for (const std::size_t camera : piece) {
      cameras_[camera].follows_raw = any_raw && !cameras_[camera].raw;
    }
  }
}

Rgb Matcher::plain_gain(std::size_t camera, LogGain log) const {
  return rgb_of(gain_of(cameras_[camera].monochrome ? log * brightness_component : log));
}

// The limit is on what a camera really gets, so what local exposure takes back does not count.
LogGain Matcher::limited(std::size_t camera, LogGain plain) const {
  const LogGain offset = meshes_.exposure_offset(camera);
  return clamped(plain, -max_gain_ev_ - offset, max_gain_ev_ - offset);
}

void Matcher::match(std::span<const View> views, Seconds elapsed) {
  observe_frames(views);
  schedule_links(views, elapsed);
  meter_.measure(links_, views, plain_, meshes_.smooth().patch_gains(), evidence_);
  if (std::ranges::none_of(evidence_, [](const PatchEvidence& patch) { return patch.quality > 0; })) {
    return;
  }
  // Sets in which every link waited count towards this one.
  Seconds since_evidence = Seconds::max();
  for (const Link& link : links_) {
    since_evidence = link.state == Link::State::measured ? std::min(since_evidence, link.elapsed) : since_evidence;
  }

  std::vector<LogGain> wanted = change_without_dissenters(since_evidence);
  discount_zone_error(links_, evidence_, wanted);
  const std::vector<LogGain> change = move_plain_gains(std::move(wanted));
  for (const Link& link : links_) {
    if (link.state == Link::State::measured) {
      remember_residuals(link, evidence_, link.difference(change), age_);
    }
  }
  hold_highlights(views, change, since_evidence);
  fit_meshes_and_level(since_evidence);
  judge_significance(since_evidence);
  average_plain_gains(since_evidence);
  age_ += since_evidence;
}

void Matcher::finish(float brightened_ev, std::span<const std::optional<ExposureFit>> raw, Seconds elapsed) {
  if (!has_matched()) {
    return;
  }
  std::vector<std::optional<ExposureFit>> fits(raw.begin(), raw.end());
  for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
    if (cameras_[camera].follows_raw) {
      plain_[camera][0] += brightened_ev;
    }
    // Without any correction, a processed camera has the exposure that it chose.
    if (!cameras_[camera].raw && !dissent_.dissents(camera)) {
      fits[camera] = {0, max_gain_ev_, max_gain_ev_};
    }
    if (auto& fit = fits[camera]) {
      fit->excess_ev += applied(camera, plain_[camera])[0];
    }
  }
  // Raw cameras start from a guess, and know only after a few frames which exposure they would choose.
  const bool any_raw = std::ranges::any_of(cameras_, &Camera::raw);
  meshes_.expose(fits, elapsed, any_raw && age_ < start_up_time);
  for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
    plain_[camera] = limited(camera, plain_[camera]);
  }
  meshes_.publish(plain_);
}

void Matcher::observe_frames(std::span<const View> views) {
  bool colours_changed = false;
  for (std::size_t index = 0; index < cameras_.size(); ++index) {
    Camera& camera = cameras_[index];
    const View& view = views[index];
    own_changes_[index] = LogGain{};
    if (!view.is_fresh()) {
      continue;
    }
    if (!camera.raw) {
      camera.history.observe(*view.statistics);
      own_changes_[index] = camera.history.change();
    }
    const bool monochrome = camera.raw ? view.monochrome : camera.history.monochrome();
    colours_changed = std::exchange(camera.monochrome, monochrome) != monochrome || colours_changed;
    meshes_.set_monochrome(index, monochrome);
  }
  if (!colours_changed) {
    return;
  }
  for (Link& link : links_) {
    link.has_colour = !cameras_[link.cameras[0]].monochrome && !cameras_[link.cameras[1]].monochrome;
    for (PatchEvidence& patch : link.of(evidence_)) {
      patch.remembered *= link.components();
      patch.unremembered *= link.components();
    }
  }
  anchor_.regroup(links_);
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

std::vector<LogGain> Matcher::wanted_change() const {
  std::vector<LogGain> change =
      fit_plain_change(links_, evidence_, plain_.size(), !has_matched() && !started_from_learned_);
  std::vector<bool> seen(plain_.size());
  for (const Link& link : links_) {
    if (std::ranges::any_of(link.of(evidence_), [](const PatchEvidence& patch) { return patch.quality > 0; })) {
      seen[link.cameras[0]] = seen[link.cameras[1]] = true;
    }
  }
  anchor_.hold_still(change, own_changes_, seen);
  // In the first set there is no local exposure yet to allow for, so the limit waits for `finish`.
  for (std::size_t camera = 0; camera < change.size() && has_matched(); ++camera) {
    if (seen[camera]) {
      change[camera] = limited(camera, plain_[camera] + change[camera]) - plain_[camera];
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
    change = has_matched() ? eased(change, own_changes_[camera], since_measured[camera]) : change;
    plain_[camera] += change;
  }
  return wanted;
}

void Matcher::hold_highlights(std::span<const View> views, std::span<const LogGain> change, Seconds elapsed) {
  for (std::size_t camera = 0; camera < views.size(); ++camera) {
    if (const View& view = views[camera]; !cameras_[camera].raw && view.is_fresh()) {
      meshes_.hold_highlights(camera, *view.statistics, answer_in(change[camera], own_changes_[camera])[0], elapsed);
    }
  }
}

void Matcher::fit_meshes_and_level(Seconds elapsed) {
  const std::vector<LogGain> change = meshes_.fit(links_, evidence_, age_ < settling_time);
  for (std::size_t camera = 0; camera < plain_.size(); ++camera) {
    plain_[camera] += change[camera];
  }
  anchor_.hold_level(plain_, meshes_.smooth().means(), elapsed);
}

void Matcher::judge_significance(Seconds elapsed) {
  significance_.update(links_, evidence_, plain_, meshes_.smooth().differences(), elapsed, age_ < start_up_time);
  for (std::size_t camera = 0; camera < cameras_.size(); ++camera) {
    meshes_.set_share(camera, significance_.share(camera));
  }
}

// A plain mean of all sets, until old ones begin to fade. None is kept until the group has settled.
void Matcher::average_plain_gains(Seconds elapsed) {
  constexpr Seconds lasting_time_constant{6.65};
  const Seconds averaged = started_from_learned_ ? age_ + settling_time : std::max(age_ - settling_time, Seconds{});
  const auto rate =
      static_cast<float>(std::max(elapsed / (averaged + elapsed), smoothing_share(elapsed, lasting_time_constant)));
  for (std::size_t camera = 0; camera < plain_.size(); ++camera) {
    lasting_[camera] += (plain_[camera] - lasting_[camera]) * (dissent_.dissents(camera) ? 0 : rate);
  }
}

}  // namespace chorus
