#include "hw/src/view_cpu/cell_kernel.hpp"

#include <cstring>

// clang-format off
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "hw/src/view_cpu/cell_kernel.cpp"
#include <hwy/foreach_target.h>
// clang-format on

#include "hw/src/view_cpu/cell_colours-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace chorus::HWY_NAMESPACE {
namespace {

using CellBytes = CellValues<std::uint8_t>;
constexpr hn::Rebind<std::uint8_t, hn::ScalableTag<std::int16_t>> level_bytes;

void fill_pixel(CellPixels& cell, int pixel, SrgbCodes codes) {
  const auto lifted = [](int code) { return static_cast<std::int16_t>(code * levels_per_code + pedestal); };
  cell.r[pixel] = lifted(codes[0]);
  cell.g[pixel] = lifted(codes[1]);
  cell.b[pixel] = lifted(codes[2]);
}

/// The cells that are not made from pictures.
struct PlainCells {
  /// The stripes repeat after so many cells.
  static constexpr int period = 2 * lost_stripe_width / cell_side;

  PlainCells() {
    for (int pixel = 0; pixel < cell_pixels; ++pixel) {
      fill_pixel(background, pixel, background_colour);
      for (int phase = 0; phase < period; ++phase) {
        const int along = phase * cell_side + column_in_cell(pixel) + row_in_cell(pixel);
        fill_pixel(lost[phase], pixel, lost_colours[along / lost_stripe_width % 2]);
      }
    }
  }

  CellPixels background{};
  std::array<CellPixels, period> lost{};
};

HWY_INLINE void cover(const CellPixels& layer, const CellChannel& coverage, CellPixels& cell) {
  for (int at = 0; at < cell_pixels; at += lanes) {
    const Levels share = hn::Load(signed_lanes, &coverage[at]);
    const auto mixed = [&](Levels below, Levels above) HWY_ATTR { return below + times(above - below, share); };
    cell.store(per_channel(mixed, cell.load(at), layer.load(at)), at);
  }
}

HWY_INLINE void cover_with_overlay(const Overlay& overlay, int left, int top, CellPixels& cell) {
  alignas(64) std::array<std::uint8_t, sizeof(Rgba) * cell_pixels> bytes;
  for (int pixel = 0; pixel < cell_pixels; pixel += cell_side) {
    std::memcpy(&bytes[sizeof(Rgba) * pixel], &overlay.at(left, top + row_in_cell(pixel)), sizeof(Rgba) * cell_side);
  }
  for (int at = 0; at < cell_pixels; at += lanes) {
    std::array<hn::Vec<decltype(level_bytes)>, 4> codes;
    hn::LoadInterleaved4(level_bytes, &bytes[sizeof(Rgba) * at], codes[0], codes[1], codes[2], codes[3]);
    const auto wide = [&](std::size_t channel) HWY_ATTR { return hn::PromoteTo(signed_lanes, codes[channel]); };
    const Levels clear = levels(255) - wide(3);
    const Levels kept = hn::ShiftLeft<7>(clear) + hn::ShiftRight<1>(clear);
    const auto covered = [&](Levels below, Levels above)
                             HWY_ATTR { return above + times(below - levels(pedestal), kept); };
    cell.store(per_channel(covered, cell.load(at), levels_of({wide(0), wide(1), wide(2)}, pedestal)), at);
  }
}

/// Writes cells into a view.
class CellEncoder {
 public:
  explicit CellEncoder(Image& view)
      : view_(view), format_(view.format()), to_codes_(format_.encoding, levels_per_code, 1) {}

  HWY_INLINE void write(const CellPixels& cell, int left, int top) const {
    const Size inside{std::min(cell_side, format_.size.width - left), std::min(cell_side, format_.size.height - top)};
    format_.layout == PixelLayout::rgb ? write_rgb(cell, left, top, inside) : write_yuv(cell, left, top, inside);
  }

 private:
  /// Copies a cell's rows of `bytes` each. A whole cell takes copies of a known length, which are single moves.
  template <int bytes, int rows, typename PlaceOfRow>
  HWY_INLINE void copy_rows(const std::uint8_t* from, int plane, int left, int top, Size inside,
                            const PlaceOfRow& place_of_row) const {
    const std::size_t stride = view_.planes()[plane].stride;
    std::uint8_t* to = view_.plane_row(plane, top * rows / cell_side) + left / cell_side * bytes;
    if (inside == Size{cell_side, cell_side}) {
      for (int row = 0; row < rows; ++row) {
        std::memcpy(to + stride * row, from + bytes * place_of_row(row), bytes);
      }
      return;
    }
    for (int row = 0; row < inside.height * rows / cell_side; ++row) {
      std::memcpy(to + stride * row, from + bytes * place_of_row(row), inside.width * bytes / cell_side);
    }
  }
  static int even_rows_first(int row) { return row / 2 + row % 2 * cell_side / 2; }

  HWY_INLINE void write_rgb(const CellPixels& cell, int left, int top, Size inside) const {
    alignas(64) std::array<std::uint8_t, std::size_t{3} * cell_pixels> bytes;
    const auto code = [](Levels lifted) HWY_ATTR {
      return hn::DemoteTo(level_bytes, times(lifted - levels(pedestal), levels(q15(1.0 / levels_per_code))));
    };
    for (int at = 0; at < cell_pixels; at += lanes) {
      const Pixels pixels = cell.load(at);
      hn::StoreInterleaved3(code(pixels.r), code(pixels.g), code(pixels.b), level_bytes, &bytes[3 * at]);
    }
    copy_rows<3 * cell_side, cell_side>(bytes.data(), 0, left, top, inside, even_rows_first);
  }

  HWY_INLINE void write_yuv(const CellPixels& cell, int left, int top, Size inside) const {
    CellBytes luma;
    // Blue and red less grey, summed over two rows.
    CellChannel blue;
    CellChannel red;
    for (int at = 0; at < half_cell; at += lanes) {
      const auto encode_row = [&](int from) HWY_ATTR {
        const Pixels pixels = cell.load(from);
        const Levels grey = times(pixels.r, levels(to_codes_.red_weight)) +
                            times(pixels.g, levels(to_codes_.green_weight)) +
                            times(pixels.b, levels(to_codes_.blue_weight));
        const Levels code =
            levels(black_luma(format_.encoding)) + times(grey - levels(pedestal), levels(to_codes_.luma));
        hn::Store(hn::DemoteTo(level_bytes, code), level_bytes, &luma[from]);
        return Pixels{pixels.r - grey, grey, pixels.b - grey};
      };
      const Pixels even = encode_row(at);
      const Pixels odd = encode_row(at + half_cell);
      hn::Store(even.b + odd.b, signed_lanes, &blue[at]);
      hn::Store(even.r + odd.r, signed_lanes, &red[at]);
    }
    copy_rows<cell_side, cell_side>(luma.data(), 0, left, top, inside, even_rows_first);

    CellBytes chroma;
    const hn::Rebind<std::uint8_t, decltype(ints)> block_bytes;
    for (int block = 0; block < cell_blocks; block += int_lanes) {
      const auto code = [&](const CellChannel& sums, int factor) HWY_ATTR {
        const Ints scaled = sum_of_pairs(&sums[2 * block]) * all(factor) + all((2 * neutral_chroma + 1) << 16);
        return hn::DemoteTo(block_bytes, hn::ShiftRight<17>(scaled));
      };
      if (format_.layout == PixelLayout::nv12) {
        hn::StoreInterleaved2(code(blue, to_codes_.cb), code(red, to_codes_.cr), block_bytes, &chroma[2 * block]);
      } else {
        hn::Store(code(blue, to_codes_.cb), block_bytes, &chroma[block]);
        hn::Store(code(red, to_codes_.cr), block_bytes, &chroma[cell_blocks + block]);
      }
    }
    constexpr int blocks = cell_side / 2;
    if (format_.layout == PixelLayout::nv12) {
      copy_rows<cell_side, blocks>(chroma.data(), 1, left, top, inside, std::identity());
    } else {
      copy_rows<blocks, blocks>(chroma.data(), 1, left, top, inside, std::identity());
      copy_rows<blocks, blocks>(&chroma[cell_blocks], 2, left, top, inside, std::identity());
    }
  }

  static HWY_INLINE Ints sum_of_pairs(const std::int16_t* values) {
#if HWY_TARGET == HWY_SCALAR
    return all(values[0] + values[1]);
#else
    const Ints both = hn::BitCast(ints, hn::Load(signed_lanes, values));
    return hn::ShiftRight<16>(hn::ShiftLeft<16>(both)) + hn::ShiftRight<16>(both);
#endif
  }

  Image& view_;
  ImageFormat format_;
  ChangesToYuv to_codes_;
};

HWY_INLINE void draw_camera(const CellSource& source, const CellPlan::Layer& layer, CellPixels& cell) {
  const Image& level = source.mipmaps.level(layer.level);
  sample_cell(level, layer, cell);
  decode_cell(level.format(), cell);
  if (!source.slopes.empty()) {
    correct_cell(source.slopes.data(), layer, cell);
  }
}

void draw_rows(const CellJob& job, int first_row, int end_row) {
  static const PlainCells plain;
  const CellPlan& plan = job.plan;
  const CellEncoder encoder(job.view);
  CellPixels pixels;
  CellPixels above;
  for (int row = first_row; row < end_row; ++row) {
    for (int column = 0; column < plan.grid.width; ++column) {
      const CellPlan::Cell& cell = plan.cells[plan.grid.index(column, row)];
      const auto layers = std::span(plan.layers).subspan(cell.first_layer, cell.layer_count);
      if (layers.empty() || layers.front().coverage >= 0) {
        pixels = plain.background;
      }
      for (const CellPlan::Layer& layer : layers) {
        CellPixels& target = layer.coverage < 0 ? pixels : above;
        if (layer.kind == LayerKind::camera) {
          draw_camera(job.sources[layer.camera], layer, target);
        } else {
          target = layer.kind == LayerKind::lost ? plain.lost[(column + row) % PlainCells::period] : plain.background;
        }
        if (layer.coverage >= 0) {
          cover(above, plan.coverages[layer.coverage], pixels);
        }
      }
      if (cell.overlaid) {
        cover_with_overlay(job.overlay, column * cell_side, row * cell_side, pixels);
      }
      encoder.write(pixels, column * cell_side, row * cell_side);
    }
  }
}

void find_slopes(const float* gains, std::size_t count, std::int16_t* slopes) {
  for (std::size_t at = 0; at < count; at += int_lanes) {
    const hn::Rebind<std::int16_t, decltype(ints)> narrow;
    hn::StoreU(hn::DemoteTo(narrow, hn::NearestInt(slope_of(hn::LoadU(float_lanes, gains + at)))), narrow, slopes + at);
  }
}

}  // namespace
}  // namespace chorus::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace chorus {

HWY_EXPORT(draw_rows);
HWY_EXPORT(find_slopes);

void slopes_of_gains(std::vector<float>& gains, std::vector<std::int16_t>& slopes) {
  gains.resize((gains.size() / row_slack + 1) * row_slack);
  slopes.resize(gains.size());
  HWY_DYNAMIC_DISPATCH(find_slopes)(gains.data(), gains.size(), slopes.data());
}

void draw_cell_rows(const CellJob& job, int first_row, int end_row) {
  HWY_DYNAMIC_DISPATCH(draw_rows)(job, first_row, end_row);
}

}  // namespace chorus
#endif
