#include "apps/src/align/sample_sets.hpp"

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "chorus/group/engine.hpp"
#include "core/internal/base/text.hpp"
#include "group/internal/rig_spec.hpp"
#include "hw/internal/shown_pictures.hpp"

namespace chorus {
namespace {

/// In so many sets, exposure has settled.
constexpr std::int64_t settling_sets = 15;

bool has_to_settle(const RigSpec& rig) {
  return std::ranges::any_of(rig.cameras,
                             [](const RigCamera& camera) { return is_raw(camera) || camera.source->info().live; });
}

std::int64_t usual_set_count(const RigSpec& rig) {
  // Ten seconds of a clip.
  constexpr std::int64_t most = 300;
  std::int64_t longest = has_to_settle(rig) ? settling_sets + 3 : 1;
  std::int64_t footage = 0;
  for (const RigCamera& camera : rig.cameras) {
    footage = std::max(footage, camera.source->info().frames);
    longest = std::max<std::int64_t>(longest, std::llround(camera.spec.period / shortest_period(rig)));
  }
  return footage > 1 ? std::min(footage, most) : longest;
}

}  // namespace

std::vector<Pictures> sample_sets(const Rig& rig, std::optional<std::int64_t> count) {
  constexpr std::int64_t most_samples = 6;
  const std::int64_t sets = count.value_or(usual_set_count(rig.spec()));
  const std::int64_t first = has_to_settle(rig.spec()) ? std::min(settling_sets, sets - 1) : 0;
  const std::int64_t stride = (sets - first + most_samples - 1) / most_samples;
  const Duration patience = to_duration(Seconds{10} + 3 * shortest_period(rig.spec()));
  Engine engine({rig});
  engine.group().open();
  engine.group().prepare();
  engine.group().start(sets);

  std::vector<Pictures> samples;
  // Serves if no set is whole, as with cameras whose rates never meet.
  Pictures latest(rig.cameras().size());
  std::int64_t due = first;
  while (const std::optional<FrameSet> set = engine.next_set(patience)) {
    const Pictures pictures = pictures_of(set->cameras);
    if (set->number >= due && std::ranges::count(pictures, nullptr) == 0) {
      samples.push_back(copies_of(pictures));
      due = set->number + stride;
    } else if (samples.empty()) {
      std::ranges::transform(copies_of(pictures), latest, latest.begin(),
                             [](const auto& picture, const auto& before) { return picture ? picture : before; });
    }
  }
  if (const auto none = std::ranges::find(latest, nullptr); samples.empty() && none != latest.end()) {
    throw Error(fmt::format("{}: camera {} gave no picture in {} sets", rig.spec().label,
                            in_quotes(rig.cameras()[none - latest.begin()].name), sets));
  }
  return samples.empty() ? std::vector<Pictures>{latest} : samples;
}

}  // namespace chorus
