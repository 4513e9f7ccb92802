#include "hw/internal/raw_guess.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "hw/src/formats/cut_dump.hpp"
#include "hw/src/isp/raw_code.hpp"
#include "hw/src/isp/stripe.hpp"

namespace chorus {
namespace {

/// Hot pixels and junk may give a few codes too many bits. More than this share means a wrong depth or alignment.
constexpr double most_overflowing = 0.05;

/// What a few rows of a file look like when they are read in some layout.
struct CodeSample {
  double roughness = 0;    ///< Steps between neighbours of one colour, relative to the spread of all pixels.
  double overflowing = 0;  ///< The share of codes that have too many bits.
  unsigned used_bits = 0;  ///< The bits that are set in more than a few codes.
};

// The outermost pixels are left out, since some sensors put junk there.
CodeSample sample_codes(std::string_view bytes, const RawLayout& layout) {
  const Size size = layout.format.size;
  std::vector<std::uint16_t> above(static_cast<std::size_t>(size.width));
  std::vector<std::uint16_t> codes(above.size());
  std::array<double, 16> set_bits{};
  double count = 0;
  double steps = 0;
  double sum = 0;
  double squares = 0;
  CodeSample seen;
  const auto* stored = reinterpret_cast<const std::uint8_t*>(bytes.data());
  for (int y = 3; y < size.height - 1; y += std::max(1, size.height / 15) | 1) {
    unpack_row(layout, stored + layout.row_bytes() * (y - 2), above);
    unpack_row(layout, stored + layout.row_bytes() * y, codes);
    for (int x = 3; x < size.width - 1; ++x, ++count) {
      const int code = codes[x];
      steps += std::abs(code - codes[x - 2]) + std::abs(code - above[x]);
      sum += code;
      squares += static_cast<double>(code) * code;
      seen.overflowing += code >> layout.format.bits != 0 ? 1 : 0;
      for (std::size_t bit = 0; bit < set_bits.size(); ++bit) {
        set_bits[bit] += code >> bit & 1;
      }
    }
  }
  for (std::size_t bit = 0; bit < set_bits.size(); ++bit) {
    seen.used_bits |= set_bits[bit] > count / 1000 ? 1U << bit : 0;
  }
  return {steps / count / (std::sqrt(std::max(0.0, squares / count - sum * sum / (count * count))) + 1e-9),
          seen.overflowing / count, seen.used_bits};
}

/// Bayer layouts of the same size that make whole frames of a file, the plainest first.
std::vector<RawLayout> layouts_that_fit(std::size_t length, const RawLayout& given) {
  using enum RawLayout::Packing;
  // Drivers align rows to a few hundred bytes at most.
  constexpr std::size_t most_padding = 1024;
  std::vector<RawLayout> fitting;
  for (const auto& [bits, packing] : {std::pair{8, none},
                                      {16, none},
                                      {10, mipi},
                                      {10, rockchip},
                                      {12, mipi},
                                      {12, rockchip},
                                      {14, mipi},
                                      {14, rockchip}}) {
    RawLayout layout{{PixelLayout::bayer, given.format.size, bits}, packing};
    const std::size_t used = layout.used_row_bytes();
    const auto padded = [&](std::size_t unit) { return (used + unit - 1) / unit * unit; };
    for (const std::size_t stride : {used, padded(256), padded(32), length / given.format.size.height}) {
      layout.stride = stride == used ? 0 : static_cast<int>(std::min(stride, used + most_padding));
      if (stride >= used && stride < used + most_padding && length % layout.bytes() == 0) {
        fitting.push_back(layout);
        if (bits == 16) {
          fitting.emplace_back(layout).big_endian = true;
        }
      }
    }
  }
  return fitting;
}

std::string keys_of(std::string_view bytes, const RawLayout& layout) {
  int bits = layout.format.bits;
  std::string more;
  if (bits == 16) {
    const unsigned used = sample_codes(bytes, layout).used_bits;
    const int spare = std::countr_zero(used | 1U << 6) & ~1;
    bits = spare > 0 ? 16 - spare : std::max(10, (static_cast<int>(std::bit_width(used)) + 1) & ~1);
    more = std::string(spare > 0 ? ", align = \"high\"" : "") + (layout.big_endian ? ", endian = \"big\"" : "");
  } else if (layout.packing != RawLayout::Packing::none) {
    more = layout.packing == RawLayout::Packing::mipi ? ", packing = \"mipi\"" : ", packing = \"rockchip\"";
  }
  return fmt::format("bits = {}{}{}", bits, more, layout.stride > 0 ? fmt::format(", stride = {}", layout.stride) : "");
}

struct LayoutGuess {
  RawLayout layout;
  double roughness = 0;
};

std::optional<LayoutGuess> best_guess(std::string_view bytes, const RawLayout& given) {
  // Layouts come plainest first, so a later one must win by a margin.
  constexpr double clearly_smoother = 0.9;
  std::optional<LayoutGuess> best;
  for (const RawLayout& layout : bytes.empty() ? std::vector<RawLayout>() : layouts_that_fit(bytes.size(), given)) {
    if (const double roughness = sample_codes(bytes, layout).roughness;
        !best || roughness < clearly_smoother * best->roughness) {
      best = {layout, roughness};
    }
  }
  return best;
}

std::optional<std::string> contradiction_in(std::string_view bytes, const RawLayout& layout) {
  // Noise has a roughness of about 2.3, and pictures less than 1.
  constexpr double like_noise = 1.2;
  if (layout.format.is_yuv()) {
    return std::nullopt;
  }
  const CodeSample given = sample_codes(bytes, layout);
  const std::optional<LayoutGuess> guess = best_guess(bytes, layout);
  const std::string likely = guess ? "; it likely has " + keys_of(bytes, guess->layout) : "";
  if (given.overflowing > most_overflowing) {
    return fmt::format("has values beyond {} bits{}", layout.format.bits, likely);
  }
  if (guess && given.roughness > like_noise && guess->roughness > 0 && guess->roughness < given.roughness / 2) {
    return "looks like noise when it is read as described" + likely;
  }
  return std::nullopt;
}

}  // namespace

std::vector<StoredFrame> index_headerless(std::string_view bytes, const RawLayout& layout) {
  constexpr std::size_t most_frames = 1'000'000;
  const Size size = layout.format.size;
  const std::size_t each = layout.bytes() * layout.format.exposures;
  if (bytes.empty()) {
    throw InputError("is empty");
  }
  const std::size_t over = bytes.size() % each;
  const bool fits =
      over == 0 || (bytes.size() > each && !contradiction_in(bytes, layout) && looks_cut_short(bytes, layout));
  if (!fits && layout.format.is_yuv()) {
    throw InputError(fmt::format("has {} bytes, but a frame of {} takes {}; check size, format and stride",
                                 bytes.size(), to_string(layout.format), each));
  }
  if (!fits) {
    const std::optional<LayoutGuess> guess = best_guess(bytes, layout);
    const std::string yuv = bytes.size() == size.area() * 3 / 2 ? ", or format = \"nv12\""
                            : bytes.size() == size.area() * 2   ? ", or format = \"yuyv\""
                                                                : "";
    throw InputError(fmt::format(
        "has {} bytes, but a frame of {}×{} at {} bits takes {}; {}", bytes.size(), size.width, size.height,
        layout.format.bits, each,
        guess ? "it likely has " + keys_of(bytes, guess->layout) + yuv : "it is cut short, or has another size"));
  }
  if (bytes.size() / each > most_frames) {
    throw InputError(fmt::format("holds more than {} frames", most_frames));
  }
  std::vector<StoredFrame> frames(bytes.size() / each, {layout});
  for (std::size_t plane = 0; plane < frames.size() * layout.format.exposures; ++plane) {
    frames[plane / layout.format.exposures].offsets.push_back(plane * layout.bytes());
  }
  if (over > 0) {
    frames.push_back({.layout = layout, .damage = fmt::format("is cut short: it has {} of its {} bytes", over, each)});
  }
  return frames;
}

void check_content(std::string_view bytes, const RawLayout& layout) {
  if (const std::optional<std::string> contradiction = contradiction_in(bytes, layout)) {
    throw InputError(*contradiction);
  }
}

bool looks_aligned_high(std::string_view bytes, const RawLayout& layout) {
  return sample_codes(bytes, layout).overflowing > most_overflowing;
}

bool greens_look_misplaced(const Image& frame) {
  const ImageFormat& format = frame.format();
  if (format.layout != PixelLayout::bayer || format.bayer == BayerOrder::mono) {
    return false;
  }
  const int green = bayer_channel(format.bayer, 0, 0) == 1 ? 0 : 1;
  double greens = 0;
  double others = 0;
  double level = 0;
  for (int y = 2; y + 4 < format.size.height; y += 16) {
    double green_row = 0;
    double other_row = 0;
    for (int x = 2; x + 4 < format.size.width; x += 2) {
      green_row += raw_code(frame, x + green, y) - raw_code(frame, x + 1 - green, y + 1);
      other_row += raw_code(frame, x + 1 - green, y) - raw_code(frame, x + green, y + 1);
      level += raw_code(frame, x, y);
    }
    greens += std::abs(green_row);
    others += std::abs(other_row);
  }
  // In a grey scene both diagonals agree, so the difference must also matter beside the signal.
  constexpr double far_more = 4;
  constexpr double least_share = 0.03;
  return greens > far_more * others && greens > least_share * level;
}

}  // namespace chorus
