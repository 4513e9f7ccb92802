#include "hw/src/isp/yuv_rows.hpp"

#include "core/internal/colour/yuv.hpp"
#include "core/internal/colour/yuv_row.hpp"
#include "hw/src/stages/vectorised.hpp"

namespace chorus {

YuvRows::YuvRows(const Stripe& stripe) : stripe_(stripe) {
  const ImageFormat& format = stripe.job.input->format();
  const Matrix3 matrix = yuv_matrix(format.encoding);
  for (std::size_t row = 0; row < 3; ++row) {
    to_yuv_[row] = Rgb::of(matrix[row][0], matrix[row][1], matrix[row][2]);
  }
  before_.fill(std::vector<std::uint8_t>(3 * static_cast<std::size_t>(format.size.width)));
  after_ = before_;
}

const std::uint8_t* YuvRows::decode(int y) {
  const Image& frame = *stripe_.job.input;
  const YuvDecoder to_rgb = decoder_for(frame.format().encoding);
  const auto in = yuv_row(frame, y);
  std::uint8_t* rgb = before_[y % 2].data();
  for (int x = stripe_.left(), end = stripe_.right(); x < end; ++x) {
    std::ranges::copy(to_rgb(in.luma(x), in.cb(x / 2), in.cr(x / 2)), rgb + 3 * x);
  }
  return rgb;
}

std::array<float, 3> YuvRows::change(int x, int y) const {
  const std::uint8_t* before = before_[y % 2].data() + 3 * x;
  const std::uint8_t* after = after_[y % 2].data() + 3 * x;
  const Rgb step = Rgb::of(after[0] - before[0], after[1] - before[1], after[2] - before[2]);
  const auto dot = [&](Rgb weights) { return weights.r * step.r + weights.g * step.g + weights.b * step.b; };
  return {dot(to_yuv_[0]), dot(to_yuv_[1]), dot(to_yuv_[2])};
}

void YuvRows::encode(int y) {
  const Image& frame = *stripe_.job.input;
  Image& picture = *stripe_.job.picture;
  const int rows = rows_per_chroma(frame.format().layout);
  if ((y + 1) % rows != 0) {
    return;
  }
  const int top = y + 1 - rows;
  const std::array in{yuv_row(frame, top), yuv_row(frame, y)};
  const std::array out{yuv_row(picture, top), yuv_row(picture, y)};
  const float share = 1 / static_cast<float>(2 * rows);
  for (int pair = stripe_.left() / 2, end = stripe_.right() / 2; pair < end; ++pair) {
    auto cb = static_cast<float>(in[0].cb(pair));
    auto cr = static_cast<float>(in[0].cr(pair));
    for (int row = 0; row < rows; ++row) {
      for (const int x : {2 * pair, 2 * pair + 1}) {
        const auto [more_luma, more_cb, more_cr] = change(x, top + row);
        out[row].luma(x) = byte_of(static_cast<float>(in[row].luma(x)) + more_luma);
        cb += share * more_cb;
        cr += share * more_cr;
      }
    }
    out[0].cb(pair) = byte_of(cb);
    out[0].cr(pair) = byte_of(cr);
  }
}

}  // namespace chorus
