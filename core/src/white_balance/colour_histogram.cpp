#include "core/src/white_balance/colour_histogram.hpp"

namespace chorus {
namespace {

// Where the brightest zones are counted, within the first half of a bin.
constexpr int brightest_zones = 2;

float fourth_power(float value) { return (value * value) * (value * value); }

ColourHistogram::Bin weights_of(const ZoneColour& zone) {
  // Larger steps are the edges of objects, and say no more than these do.
  constexpr float most_texture = 1;
  constexpr float most_colour_texture = 0.3F;
  // Texture without a change of colour is mostly found on grey things. It must outweigh the colour and the noise.
  constexpr float colour_factor = 6;
  constexpr float noise = 0.05F;
  constexpr float darkest_ev = -20;
  const float bright = fast_exp2(Quad{} + std::max(darkest_ev, zone.luminance))[0];
  const float plain = fourth_power(zone.texture / (zone.texture + colour_factor * zone.colour_texture + noise));
  return {Quad{1, bright, fourth_power(bright), std::min(zone.texture, most_texture)},
          Quad{plain, bright * plain, bright * std::clamp(zone.prominence, 0.F, most_texture),
               std::min(zone.colour_texture, most_colour_texture)}};
}

}  // namespace

ColourHistogram::ColourHistogram(std::span<const ZoneColour> colours, const ChromaLattice& lattice)
    : bright_shares_(size.area()) {
  for (const ZoneColour& zone : colours) {
    count(zone.chroma - lattice.origin, weights_of(zone));
  }
  // A histogram that holds next to nothing, as that of texture on a plain wall, fades out. Its shape is only noise.
  constexpr float least_weight = 0.02F;
  const Bin totals = normalise({Quad{} + 1, Quad{} + 1});
  spread_bright_zones();
  flatten();
  normalise({totals[0] / (totals[0] + least_weight), totals[1] / (totals[1] + least_weight)});
}

// A colour is shared among the four bins around it, so that the estimate moves smoothly.
void ColourHistogram::count(Chroma offset, const Bin& weights) {
  const float x = warmth_of(offset) * (1 / ChromaLattice::step);
  const float y = magenta_of(offset) * (1 / ChromaLattice::step);
  if (!(x >= 0 && x < size.width - 1 && y >= 0 && y < size.height - 1)) {
    return;
  }
  const int left = static_cast<int>(x);
  const int top = static_cast<int>(y);
  const std::array across{static_cast<float>(left + 1) - x, x - static_cast<float>(left)};
  const std::array down{static_cast<float>(top + 1) - y, y - static_cast<float>(top)};
  for (int row = 0; row < 2; ++row) {
    rows_[top + row].resize(size.width);
    Stretch& filled = filled_[top + row];
    filled = {std::min(filled.first, left), std::max(filled.end, left + 2)};
    for (int column = 0; column < 2; ++column) {
      Bin& bin = rows_[top + row][left + column];
      const float share = across[column] * down[row];
      bin = {bin[0] + weights[0] * share, bin[1] + weights[1] * share};
    }
  }
}

template <typename Visit>
void ColourHistogram::for_filled(Visit visit) {
  for (int y = 0; y < size.height; ++y) {
    for (int x = filled_[y].first; x < filled_[y].end; ++x) {
      visit(rows_[y][x], x, y);
    }
  }
}

// Scales each histogram to a sum, unless it is empty. Returns the sums that they had.
ColourHistogram::Bin ColourHistogram::normalise(const Bin& wanted) {
  constexpr float tiny = 1e-9F;
  Bin sum{Quad{} + tiny, Quad{} + tiny};
  for_filled([&](const Bin& bin, int /*x*/, int /*y*/) { sum = {sum[0] + bin[0], sum[1] + bin[1]}; });
  const Bin scale{wanted[0] / sum[0], wanted[1] / sum[1]};
  for_filled([&](Bin& bin, int /*x*/, int /*y*/) { bin = {bin[0] * scale[0], bin[1] * scale[1]}; });
  return sum;
}

void ColourHistogram::spread_bright_zones() {
  // A Gaussian with a deviation of one bin.
  constexpr std::array falloff{1.F, 0.607F, 0.135F};
  constexpr int reach = falloff.size() - 1;
  for_filled([&](const Bin& bin, int x, int y) {
    for (int row = std::max(0, y - reach); row <= std::min(size.height - 1, y + reach); ++row) {
      const float share = bin[0][brightest_zones] * falloff[std::abs(row - y)];
      for (int column = std::max(0, x - reach); column <= std::min(size.width - 1, x + reach); ++column) {
        bright_shares_[size.index(column, row)] += share * falloff[std::abs(column - x)];
      }
    }
  });
}

// After a square root, a large surface counts for little more than a small one.
void ColourHistogram::flatten() {
  // Keeps the slope at zero finite, so that a trace of a colour stays a trace.
  constexpr float toe = 0.01F;
  for_filled([](Bin& bin, int /*x*/, int /*y*/) {
    for (Quad& half : bin) {
      const Quad raised = half + toe * toe;
      half = Quad{std::sqrt(raised[0]), std::sqrt(raised[1]), std::sqrt(raised[2]), std::sqrt(raised[3])} -
             std::sqrt(toe * toe);
    }
  });
}

}  // namespace chorus
