#include "hw/src/formats/picture_mosaic.hpp"

#include <algorithm>
#include <bit>

#include <fmt/core.h>

#include "chorus/core/error.hpp"

namespace chorus {
namespace {

/// The code that each sample stands for.
std::vector<std::uint16_t> mosaic_codes(const PictureHeader& header, const MosaicKeys& keys, int bits) {
  const auto maximum = static_cast<unsigned>(header.maximum);
  const unsigned full_scale = (1U << bits) - 1;
  const int shift = keys.aligned_high ? stored_bits(header) - bits : 0;
  std::vector<std::uint16_t> codes(maximum + 1);
  for (unsigned sample = 0; sample <= maximum; ++sample) {
    // Unless the rig names the depth, the file's highest code is full scale, even if it is such as 1000.
    codes[sample] =
        static_cast<std::uint16_t>(keys.bits == 0 ? (sample * full_scale + maximum / 2) / maximum : sample >> shift);
  }
  return codes;
}

}  // namespace

int stored_bits(const PictureHeader& header) {
  return std::max(8, static_cast<int>(std::bit_width(static_cast<unsigned>(header.maximum))));
}

ImageFormat mosaic_format(const PictureHeader& header, const MosaicKeys& keys) {
  const int bits = keys.bits > 0 ? std::min(keys.bits, stored_bits(header)) : stored_bits(header);
  return {PixelLayout::bayer, {header.size.width & ~1, header.size.height & ~1}, bits, keys.order};
}

unsigned fill_mosaic(const PictureHeader& header, SampleRows samples, const MosaicKeys& keys, Image& frame) {
  const int bits = frame.format().bits;
  const auto full_scale = static_cast<std::uint16_t>((1U << bits) - 1);
  const std::vector<std::uint16_t> codes = mosaic_codes(header, keys, bits);
  std::vector<std::uint16_t> row(frame.size().width);
  std::uint16_t highest = 0;
  std::size_t overflowing = 0;
  for (int y = 0; y < frame.size().height; ++y) {
    const std::uint8_t* bytes = samples.row(y);
    const auto* words = reinterpret_cast<const std::uint16_t*>(bytes);
    for (std::size_t x = 0; x < row.size(); ++x) {
      const std::uint16_t code = codes[header.sample_bytes() == 2 ? words[x] : bytes[x * header.channels]];
      overflowing += code > full_scale ? 1 : 0;
      row[x] = std::min(code, full_scale);
      highest = std::max(highest, row[x]);
    }
    if (bits > 8) {
      std::ranges::copy(row, reinterpret_cast<std::uint16_t*>(frame.row(y)));
    } else {
      std::ranges::copy(row, frame.row(y));
    }
  }
  // Hot pixels and junk may give a few codes too many bits.
  if (overflowing > frame.size().area() / 20) {
    throw InputError(fmt::format("has values beyond {} bits; it has more, or needs align = \"high\"", bits));
  }
  return highest;
}

}  // namespace chorus
