#include <fmt/core.h>

#include "core/internal/base/median.hpp"
#include "core/internal/geometry/overlaps.hpp"
#include "hw/internal/alignment.hpp"
#include "hw/src/align/determined.hpp"
#include "hw/src/align/misfit.hpp"
#include "hw/src/align/placement.hpp"
#include "hw/src/align/robust_fit.hpp"
#include "hw/src/align/turn_search.hpp"

namespace chorus {
namespace {

using Mounts = std::vector<Mount>;

/// How far a camera is likely to be from where its rig says.
constexpr Move usual_move{radians(2), radians(2), radians(2), 0.05, 0.05, 0.05};

/// Rounds of measuring the patches and moving the cameras, on one level of the grid.
struct Stage {
  int level;
  int reach;
  int rounds;
};

Mounts after_moves(Mounts mounts, std::span<const Move> moves) {
  for (std::size_t camera = 0; camera < mounts.size(); ++camera) {
    mounts[camera] = mounts[camera].moved(moves[camera]);
  }
  return mounts;
}

std::vector<PatchOffset> offsets_of(const SurfaceViews& views, std::span<const CameraPair> pairs, int reach) {
  std::vector<PatchOffset> offsets;
  for (const CameraPair pair : pairs) {
    std::ranges::copy(measure_offsets(views, pair, reach), std::back_inserter(offsets));
  }
  return offsets;
}

// Chance, with a free hand, makes the noise of a blank floor agree by a few hundredths.
bool tells_anything(const Correlation& sums) {
  constexpr double least_correlation = 0.1;
  constexpr double least_sigmas = 4;
  constexpr double cells_per_sample = 28;
  return sums.contrast() >= least_contrast_ev &&
         sums.value() >= std::max(least_correlation, least_sigmas * std::sqrt(cells_per_sample / sums.count));
}

class Refinement {
 public:
  explicit Refinement(const RigPictures& pictures)
      : pictures_(pictures), given_(pictures.given_mounts()), at_first_(pictures.laid_out(given_, 0)) {}

  std::vector<PoseFinding> run() {
    const SurfaceViews start = best_start();
    links_.emplace();
    std::ranges::copy_if(start.pairs(), std::back_inserter(*links_),
                         [&](CameraPair pair) { return tells_anything(start.correlation(pair)); });
    find_pieces();
    const SurfaceViews settled = pictures_.laid_out(follow(start.mounts, {0, 0, 10}), 0);
    const std::vector<PatchOffset> offsets =
        offsets_of(pictures_.laid_out(settled.mounts, 0, DetailScale::linear), links(settled), 0);

    std::vector<Move> moves = moves_so_far(retreat(settled, offsets));
    const std::vector<double> undetermined = undo_undetermined(offsets, pieces_, settled, usual_move, moves);
    Mounts mounts = given_;
    for (const std::vector<std::size_t>& piece : pieces_) {
      for (const std::size_t camera : piece) {
        mounts[camera] = given_[camera].moved(moves[camera]);
      }
      put_back_in_place(piece, given_, settled.grid.is_ground(), mounts);
    }
    const SurfaceViews result = pictures_.laid_out(mounts, 0);
    const bool better = result.alignment() > at_first_.alignment();
    return findings(better ? result : at_first_, better, undetermined);
  }

 private:
  std::vector<CameraPair> links(const SurfaceViews& views) const { return links_ ? *links_ : views.pairs(); }

  std::vector<Move> moves_so_far(const Mounts& mounts) const {
    std::vector<Move> moves;
    for (std::size_t camera = 0; camera < mounts.size(); ++camera) {
      moves.push_back(mounts[camera].move_from(given_[camera]));
    }
    return moves;
  }

  // Coarse patches are few, and things that stand on the ground mislead them, so they may only turn the cameras.
  Mounts follow(Mounts mounts, Stage stage) const {
    constexpr double settled_turn = radians(0.005);
    const Move usual = move_of(turn_in(usual_move), shift_in(usual_move) * (stage.level >= 2 ? 0.1 : 1));
    for (int round = 0; round < stage.rounds; ++round) {
      const SurfaceViews views = pictures_.laid_out(mounts, stage.level, DetailScale::linear);
      const std::vector<Move> moves =
          fit_moves(offsets_of(views, links(views), stage.reach), moves_so_far(mounts), usual);
      mounts = after_moves(mounts, moves);
      if (std::ranges::all_of(moves, [](const Move& move) { return length(turn_in(move)) < settled_turn; })) {
        break;
      }
    }
    return mounts;
  }

  // A coarse start reaches far, and can be led astray. So several are tried, and the finest detail decides.
  SurfaceViews best_start() const {
    // A bolder start must do clearly better.
    constexpr double margin = 0.005;
    const auto finished = [&](const Mounts& mounts) {
      return pictures_.laid_out(follow(follow(mounts, {1, 2, 4}), {0, 2, 3}), 0);
    };
    SurfaceViews best = pictures_.laid_out(follow(given_, {0, 2, 4}), 0);
    for (const Mounts& start : {given_, follow(given_, {2, 3, 4}), search_turns(pictures_, given_)}) {
      SurfaceViews views = finished(start);
      if (views.alignment() > best.alignment().value_or(0) + margin) {
        best = std::move(views);
      }
    }
    return best;
  }

  // The best fit bends the view, to make up for what is wrong with lenses and ground. Most of that is given back.
  Mounts retreat(const SurfaceViews& best, std::span<const PatchOffset> offsets) const {
    constexpr double share_to_keep = 0.86;
    const double at_first = at_first_.alignment().value_or(0);
    const double at_best = best.alignment().value_or(0);
    const double least = std::max(share_to_keep * at_best, (at_first + at_best) / 2);
    double discount = offsets_per_measurement(offsets, at_best);
    while (discount > patch_redundancy) {
      Mounts mounts = after_moves(best.mounts, fit_retreat(offsets, moves_so_far(best.mounts), discount));
      if (pictures_.laid_out(mounts, 0).alignment() >= least) {
        return mounts;
      }
      discount /= 2;
    }
    return best.mounts;
  }

  void find_pieces() {
    Overlaps overlaps;
    for (const CameraPair pair : links(at_first_)) {
      overlaps.push_back({pair});
    }
    const std::vector<std::size_t> lowest = pieces_of(overlaps, given_.size());
    pieces_.resize(given_.size());
    for (std::size_t camera = 0; camera < lowest.size(); ++camera) {
      pieces_[lowest[camera]].push_back(camera);
    }
    std::erase_if(pieces_, [](const std::vector<std::size_t>& piece) { return piece.size() < 2; });
  }

  std::string why_held(std::size_t camera) const {
    // The noise of a dim picture stays below this.
    constexpr double plain_detail_ev = 0.03;
    std::optional<double> most_contrast;
    for (const CameraPair pair : at_first_.pairs()) {
      if (pair[0] == camera || pair[1] == camera) {
        most_contrast = std::max(most_contrast.value_or(0), at_first_.correlation(pair).contrast());
      }
    }
    if (!most_contrast) {
      return "shares no overlap with another camera";
    }
    return *most_contrast < plain_detail_ev
               ? "has too little detail in its overlaps to line up; lay a mat or something with a pattern there"
               : "shows nothing in its overlaps that its neighbours show too: it is covered, things stand in the "
                 "way, or its pose is off by more than about 3°";
  }

  std::vector<PoseFinding> findings(const SurfaceViews& views, bool moved, std::span<const double> undetermined) const {
    constexpr int reach = 2;
    std::vector<std::vector<double>> errors(given_.size());
    for (const PatchOffset& offset : offsets_of(views, links(views), reach)) {
      const Pixel other{offset.centre.x + offset.along.x * offset.cells,
                        offset.centre.y + offset.along.y * offset.cells};
      for (const std::size_t camera : offset.cameras) {
        errors[camera].push_back(pictures_.pixels_between(views, camera, offset.centre, other));
      }
    }
    std::vector<PoseFinding> all(given_.size());
    for (std::size_t camera = 0; camera < all.size(); ++camera) {
      PoseFinding& finding = all[camera];
      if (errors[camera].empty()) {
        finding.remark = why_held(camera);
        continue;
      }
      finding = {views.mounts[camera].pose(), median(errors[camera]), static_cast<int>(errors[camera].size())};
      if (!moved) {
        finding.remark = "lines up as well as these pictures allow already";
      } else if (const long held = std::lround(undetermined[camera]); held > 0) {
        finding.remark = fmt::format("is held in {} of its {} degrees of freedom, which its overlaps do not determine",
                                     held, views.grid.is_ground() ? 6 : 3);
      }
    }
    return all;
  }

  const RigPictures& pictures_;
  const Mounts& given_;
  SurfaceViews at_first_;
  std::optional<std::vector<CameraPair>> links_;  ///< The overlaps that tell anything, once that is known.
  std::vector<std::vector<std::size_t>> pieces_;  ///< The cameras that those join.
};

}  // namespace

std::vector<PoseFinding> refine_poses(const Surface& surface, std::span<const FieldOfView> cameras,
                                      std::span<const Pictures> sets, int threads) {
  require_solver();
  const RigPictures pictures(surface, cameras, sets, threads);
  return Refinement(pictures).run();
}

}  // namespace chorus
