#pragma once

#include <array>
#include <vector>

#include "hw/src/isp/stripe.hpp"

namespace chorus {

/// Lets the RGB kernel work on a stripe of YUV, through two rows of RGB at a time.
///
/// The picture is the frame plus the change that the kernel made. So a frame that needs no correction comes out
/// unchanged, even where its colours lie outside RGB's gamut.
class YuvRows {
 public:
  explicit YuvRows(const Stripe& stripe);

  /// Decodes the stripe's columns of a row. The result is laid out as a whole row of RGB.
  [[nodiscard]] const std::uint8_t* decode(int y);
  /// Where the kernel is to put that row once it is corrected.
  [[nodiscard]] std::uint8_t* corrected(int y) { return after_[y % 2].data(); }
  /// Writes a corrected row to the job's picture. Rows must come in order.
  void encode(int y);

 private:
  /// What the kernel added to a pixel's luma, Cb and Cr.
  [[nodiscard]] std::array<float, 3> change(int x, int y) const;

  const Stripe& stripe_;
  std::array<Rgb, 3> to_yuv_;
  // By the parity of the row, since two rows may share their chroma.
  std::array<std::vector<std::uint8_t>, 2> before_;
  std::array<std::vector<std::uint8_t>, 2> after_;
};

}  // namespace chorus
