#pragma once

#include "chorus/core/image.hpp"
#include "hw/src/formats/stored_picture.hpp"

// Bayer frames that are stored as grey pictures.
namespace chorus {

/// What a rig says of them.
struct MosaicKeys {
  BayerOrder order = BayerOrder::rggb;
  Size size;     ///< Zero if it is not given.
  int bits = 0;  ///< Likewise.
  bool aligned_high = false;
};

/// The depth of a file's samples, which is 8 at least.
[[nodiscard]] int stored_bits(const PictureHeader& header);

/// An odd last row or column is left out. The keys choose the depth only where the file has that many bits.
[[nodiscard]] ImageFormat mosaic_format(const PictureHeader& header, const MosaicKeys& keys);

/// Fills a frame of that format. Returns the highest code. Throws `InputError` if the codes have too many bits.
unsigned fill_mosaic(const PictureHeader& header, SampleRows samples, const MosaicKeys& keys, Image& frame);

}  // namespace chorus
