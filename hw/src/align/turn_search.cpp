#include "hw/src/align/turn_search.hpp"

#include "core/internal/base/grid.hpp"

namespace chorus {

TurnTrial::TurnTrial(const SurfaceViews& views, std::span<const CameraPair> pairs, std::size_t camera,
                     std::size_t most_samples)
    : views_(views), camera_(camera) {
  struct Place {
    std::size_t neighbour;
    std::size_t cell;
  };
  std::vector<Place> places;
  const std::vector<float>& sound = views.cameras[camera].sound;
  for (const CameraPair pair : pairs) {
    const std::size_t other = pair[0] == camera ? pair[1] : pair[0];
    for (std::size_t cell = 0; cell < sound.size() && (pair[0] == camera || pair[1] == camera); ++cell) {
      if (sound[cell] * views.cameras[other].sound[cell] > 0) {
        places.push_back({other, cell});
      }
    }
  }
  const std::size_t sets = views.cameras[camera].details.size();
  const std::size_t count = std::min(places.size() * sets, most_samples);
  const std::size_t width = views.grid.size().width;
  for (std::size_t i = 0; i < count; ++i) {
    const Place place = places[i * places.size() / count];
    const std::size_t row = place.cell / width;
    if (const auto point = views.grid.at({static_cast<double>(place.cell % width), static_cast<double>(row)})) {
      samples_.push_back({point->distant ? point->at : point->at - views.mounts[camera].position, i % sets,
                          views.cameras[place.neighbour].details[i % sets][place.cell]});
    }
  }
}

// A sample that the turn takes out of the camera's view counts as not agreeing.
double TurnTrial::agreement(Vector3 turn) const {
  const Matrix3 back = rotation_about(turn * -1);
  const SurfaceGrid& grid = views_.grid;
  Correlation sums;
  for (const Sample& sample : samples_) {
    float own = 0;
    if (const auto cell = grid.cell_of(views_.mounts[camera_].position, transform(back, sample.ray))) {
      for (const Tap tap : bilinear_taps(grid.size(), static_cast<float>(cell->x), static_cast<float>(cell->y))) {
        own += tap.weight * views_.cameras[camera_].details[sample.set][tap.index];
      }
    }
    sums.add(own, sample.detail);
  }
  return sums.contrast() >= least_contrast_ev ? sums.value() : 0;
}

TurnTrial::Outcome TurnTrial::best(double step) const {
  constexpr double largest_turn = radians(3.25);
  const double present = agreement({});
  Outcome outcome{{}, present, present};
  const auto reach = static_cast<int>(largest_turn / step);
  for (int x = -reach; x <= reach; ++x) {
    for (int y = -reach; y <= reach; ++y) {
      for (int z = -reach; z <= reach; ++z) {
        const Vector3 turn{x * step, y * step, z * step};
        if (const double after = length(turn) <= largest_turn ? agreement(turn) : present; after > outcome.after) {
          outcome = {turn, present, after};
        }
      }
    }
  }
  return outcome;
}

std::vector<Mount> search_turns(const RigPictures& pictures, std::vector<Mount> mounts) {
  constexpr double clear_gain = 0.03;
  constexpr std::size_t most_rounds = 6;
  constexpr std::size_t samples = 2500;
  for (std::size_t round = 0; round < std::min(most_rounds, mounts.size() + 1); ++round) {
    const SurfaceViews views = pictures.laid_out(mounts, turn_search_level);
    const std::vector<CameraPair> pairs = views.pairs();
    std::vector<TurnTrial::Outcome> outcomes;
    for (std::size_t camera = 0; camera < mounts.size(); ++camera) {
      outcomes.push_back(TurnTrial(views, pairs, camera, samples).best(radians(0.5)));
    }
    const auto best = std::ranges::max_element(outcomes, {}, &TurnTrial::Outcome::gain);
    if (best->gain() < clear_gain) {
      break;
    }
    Mount& mount = mounts[best - outcomes.begin()];
    mount = mount.moved(move_of(best->turn, {}));
  }
  return mounts;
}

}  // namespace chorus
