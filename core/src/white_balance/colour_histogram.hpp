#pragma once

#include <array>
#include <span>

#include "core/internal/base/fast_math.hpp"
#include "core/internal/white_balance/scene_colours.hpp"
#include "core/src/white_balance/chroma_lattice.hpp"

namespace chorus {

/// Eight histograms of a scene's colours, which weigh the zones in different ways: by area, brightness and texture.
/// Another light shifts them all, and leaves their shapes.
class ColourHistogram {
 public:
  /// One bin of all eight.
  using Bin = std::array<Quad, 2>;
  /// A filter's taps. The middle one lies on the light's colour.
  static constexpr Size filter_size{33, 19};

  ColourHistogram(std::span<const ZoneColour> colours, const ChromaLattice& lattice);

  /// For each colour of the lattice: about what share of the scene's brightest zones would be grey under it.
  [[nodiscard]] const std::vector<float>& bright_shares() const { return bright_shares_; }

  /// Lays a filter's middle on a bin, and calls `visit(bin, tap)` for the filled bins under it.
  template <typename Visit>
  void under_filter(int column, int row, Visit visit) const {
    const int left = column - filter_size.width / 2;
    const int top = row - filter_size.height / 2;
    for (int y = std::max(top, 0); y < std::min(top + filter_size.height, size.height); ++y) {
      const int end = std::min(filled_[y].end, left + filter_size.width);
      for (int x = std::max(filled_[y].first, left); x < end; ++x) {
        visit(rows_[y][x], filter_size.index(x - left, y - top));
      }
    }
  }

 private:
  static constexpr Size size = ChromaLattice::size;

  /// The columns of a row between which anything was counted.
  struct Stretch {
    int first = size.width;
    int end = 0;
  };

  void count(Chroma offset, const Bin& weights);
  template <typename Visit>
  void for_filled(Visit visit);
  Bin normalise(const Bin& wanted);
  void spread_bright_zones();
  void flatten();

  std::array<std::vector<Bin>, size.height> rows_;  ///< Empty until something is counted there.
  std::array<Stretch, size.height> filled_;
  std::vector<float> bright_shares_;
};

}  // namespace chorus
