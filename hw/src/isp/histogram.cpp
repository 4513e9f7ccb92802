#include "hw/src/isp/histogram.hpp"

#include <algorithm>
#include <cstring>

namespace chorus {
namespace {

template <typename Code>
int brightest_in_quad(const std::uint8_t* top, const std::uint8_t* bottom, int quad) {
  std::array<Code, 4> codes{};
  const std::size_t offset = 2 * sizeof(Code) * static_cast<std::size_t>(quad);
  std::memcpy(codes.data(), top + offset, 2 * sizeof(Code));
  std::memcpy(codes.data() + 2, bottom + offset, 2 * sizeof(Code));
  return std::max(std::max(codes[0], codes[1]), std::max(codes[2], codes[3]));
}

}  // namespace

Size histogram_spacing(Size frame) {
  // Enough to place the brightest hundredth of a frame.
  constexpr Size samples{80, 50};
  return {std::max(1, frame.width / 2 / samples.width), std::max(1, frame.height / 2 / samples.height)};
}

void count_quads(const ImageFormat& format, std::array<const std::uint8_t*, 2> rows, const AlignedLevels& levels,
                 IndexRange quads, HistogramBins& bins) {
  const int across = histogram_spacing(format.size).width;
  const bool wide = format.bits > 8;
  const auto [top, bottom] = rows;
  const float bins_per_code = Statistics::histogram_bins / levels.range;
  for (int quad = (quads.first + across - 1) / across * across; quad < quads.end; quad += across) {
    const int code =
        wide ? brightest_in_quad<std::uint16_t>(top, bottom, quad) : brightest_in_quad<std::uint8_t>(top, bottom, quad);
    const auto bin = static_cast<int>(static_cast<float>((code << levels.alignment) - levels.black) * bins_per_code);
    ++bins[static_cast<std::size_t>(std::clamp(bin, 0, Statistics::histogram_bins - 1))];
  }
}

}  // namespace chorus
