#include <numeric>
#include <utility>

#include "chorus/core/error.hpp"
#include "core/internal/base/grid.hpp"
#include "core/internal/base/median.hpp"
#include "core/internal/colour/colour.hpp"
#include "core/internal/geometry/vector.hpp"
#include "core/internal/rendering/tone.hpp"
#include "hw/internal/calibration.hpp"
#include "hw/src/isp/raw_code.hpp"
#include "hw/src/isp/stripe.hpp"

namespace chorus {
namespace {

constexpr int patch_count = 24;
constexpr int first_grey = 18;
using Patches = std::array<Rgb, patch_count>;

// The trimmed mean of each colour over the middle of a patch. Negative if it clips.
Rgb patch_colour(const Image& frame, std::array<double, 2> centre, int radius, const Tuning& tuning, Kelvin light) {
  const ImageFormat& format = frame.format();
  std::array<std::vector<int>, 3> codes;
  for (int y = static_cast<int>(centre[1]) - radius; y <= centre[1] + radius; ++y) {
    for (int x = static_cast<int>(centre[0]) - radius; x <= centre[0] + radius; ++x) {
      if (x < 0 || y < 0 || x >= format.size.width || y >= format.size.height) {
        throw InputError("has the checker's corners outside the frame");
      }
      codes[bayer_channel(format.bayer, x, y)].push_back(raw_code(frame, x, y));
    }
  }
  const auto level = [&](std::vector<int>& all) {
    std::ranges::sort(all);
    const auto tail = std::ssize(all) / 10;
    const double mean =
        std::accumulate(all.begin() + tail, all.end() - tail, 0.0) / static_cast<double>(std::ssize(all) - 2 * tail);
    return (mean / ((1 << format.bits) - 1) - tuning.black_level) / (tuning.white_level - tuning.black_level);
  };
  const Rgb colour = Rgb::of(level(codes[0]), level(codes[1]), level(codes[2]));
  const auto shading = tuning.shading_at(light);
  const Rgb gain = shading ? shading->at(static_cast<float>(centre[0] / format.size.width),
                                         static_cast<float>(centre[1] / format.size.height))
                           : Rgb::all(1);
  constexpr double nearly_clipping = 0.97;
  return brightest(colour) > nearly_clipping ? Rgb::all(-1) : colour * gain;
}

/// The six entries of a matrix that lie off its diagonal, and the exposure in EV.
using Unknowns = std::array<double, 7>;
constexpr std::size_t exposure_unknown = 6;

Matrix3 matrix_from(const Unknowns& x) {
  return {{{1 - x[0] - x[1], x[0], x[1]}, {x[2], 1 - x[2] - x[3], x[3]}, {x[4], x[5], 1 - x[4] - x[5]}}};
}

struct CheckerFit {
  Rgb grey;
  Unknowns unknowns{};
  double error = 1e9;
};

// The error is that of the finished picture, so the matrix allows for the tone curve.
double mean_error(const Patches& patches, Rgb grey, const Unknowns& x, const ToneCurve& tone) {
  double sum = 0;
  double count = 0;
  for (int patch = 0; patch < patch_count; ++patch) {
    if (patches[patch].g >= 0) {
      const Rgb linear =
          transform(matrix_from(x), patches[patch] / grey) * static_cast<float>(std::exp2(x[exposure_unknown]));
      sum += delta_e(to_lab({srgb_decode(tone(linear.r)), srgb_decode(tone(linear.g)), srgb_decode(tone(linear.b))}),
                     to_lab(checker_colour(patch)));
      ++count;
    }
  }
  return sum / count;
}

CheckerFit fit_checker(const Patches& patches, const ToneCurve& tone) {
  Rgb seen;
  float wanted = 0;
  for (int patch = first_grey + 1; patch < first_grey + 4; ++patch) {
    seen += patches[patch].g > 0 ? patches[patch] : Rgb{};
    wanted += patches[patch].g > 0 ? checker_colour(patch).g : 0;
  }
  if (darkest(seen) <= 0) {
    return {};
  }
  CheckerFit fit{seen / seen.g, {0, 0, 0, 0, 0, 0, std::log2(wanted / seen.g)}};
  // The ISP applies entries of up to 2 off the diagonal.
  constexpr double largest_entry = 1.9;
  // A compass search: try each unknown up and down, and halve the step once nothing helps.
  for (int halvings = 0; halvings < 9; ++halvings) {
    for (bool moved = true; std::exchange(moved, false);) {
      for (std::size_t move = 0; move < 2 * fit.unknowns.size(); ++move) {
        Unknowns tried = fit.unknowns;
        const double value = tried[move / 2] += std::ldexp(move % 2 == 0 ? 0.2 : -0.2, -halvings);
        if (const double error = mean_error(patches, fit.grey, tried, tone);
            error < fit.error - 1e-5 && (move / 2 == exposure_unknown || std::abs(value) < largest_entry)) {
          fit = {fit.grey, tried, error};
          moved = true;
        }
      }
    }
  }
  return fit;
}

/// The step from one corner to the next.
Vector3 side_from(const CheckerCorners& corners, std::size_t corner) {
  const auto& from = corners[corner % 4];
  const auto& to = corners[(corner + 1) % 4];
  return {to[0] - from[0], to[1] - from[1]};
}

double shortest_side(const CheckerCorners& corners) {
  const auto side = [&](std::size_t corner) { return length(side_from(corners, corner)); };
  return std::min({side(0), side(1), side(2), side(3)});
}

/// Whether the outline turns the same way at all four corners.
bool is_convex(const CheckerCorners& corners) {
  const auto turn = [&](std::size_t corner) {
    return cross(side_from(corners, corner), side_from(corners, corner + 1)).z;
  };
  const auto [least, most] = std::minmax({turn(0), turn(1), turn(2), turn(3)});
  return least > 1 || most < -1;
}

/// The best fit among the four rotations of the checker and their mirror images.
CheckerFit fit_any_orientation(const Image& frame, const CheckerCorners& corners, Kelvin light, const Tuning& tuning) {
  // Four patches share the shortest side, so this samples the middle two fifths of each.
  const auto radius = static_cast<int>(shortest_side(corners) / 20);
  const ToneCurve tone = make_tone_curve(1, 1, {&tuning.gamma});
  CheckerFit best;
  for (std::size_t orientation = 0; orientation < 8; ++orientation) {
    const bool mirrored = orientation >= 4;
    CheckerCorners turned{};
    for (std::size_t i = 0; i < 4; ++i) {
      turned[i] = corners[(orientation + (mirrored ? 4 - i : i)) % 4];
    }
    Patches patches;
    for (int patch = 0; patch < patch_count; ++patch) {
      patches[patch] = patch_colour(frame, patch_centre(turned, patch), radius, tuning, light);
    }
    const CheckerFit fit = fit_checker(patches, tone);
    best = fit.error < best.error ? fit : best;
  }
  return best;
}

}  // namespace

// The maker's values in sRGB.
Rgb checker_colour(int patch) {
  constexpr std::array<std::uint32_t, patch_count> codes{0x735244, 0xC29682, 0x627A9D, 0x576C43, 0x8580B1, 0x67BDAA,
                                                         0xD67E2C, 0x505BA6, 0xC15A63, 0x5E3C6C, 0x9DBC40, 0xE0A32E,
                                                         0x383D96, 0x469449, 0xAF363C, 0xE7C71F, 0xBB5695, 0x0885A1,
                                                         0xF3F3F2, 0xC8C8C8, 0xA0A0A0, 0x7A7A79, 0x555555, 0x343434};
  const std::uint32_t code = codes.at(static_cast<std::size_t>(patch));
  return {srgb_table()[code >> 16], srgb_table()[code >> 8 & 255], srgb_table()[code & 255]};
}

// The homography that takes a square to the four corners.
std::array<double, 2> patch_centre(const CheckerCorners& corners, int patch) {
  const auto point = [&](std::size_t i) { return Vector3{corners[i][0], corners[i][1], 1}; };
  const Matrix3 three = transposed(
      {{{corners[0][0], corners[0][1], 1}, {corners[1][0], corners[1][1], 1}, {corners[3][0], corners[3][1], 1}}});
  const Vector3 shares = transform(inverted(three), point(2));
  const double u = cell_position(patch % 6, 6);
  const double v = cell_position(patch / 6, 4);
  const Vector3 at = point(0) * (shares.x * (u + v - 1)) + point(1) * (shares.y * u) + point(3) * (shares.z * v);
  return {at.x / at.z, at.y / at.z};
}

CheckerResult measure_checker(const Image& frame, const CheckerCorners& corners, Kelvin light, const Tuning& tuning) {
  // In CIEDE2000. Even an untuned camera does better than this on a real checker.
  constexpr double worst_error = 12;
  constexpr double least_side = 32;
  if (shortest_side(corners) < least_side || !is_convex(corners) || frame.format().bayer == BayerOrder::mono) {
    throw InputError("needs colour, and corners that go round the checker at least 32 pixels apart");
  }
  const CheckerFit best = fit_any_orientation(frame, corners, light, tuning);
  if (best.error > worst_error) {
    throw InputError(
        "shows no ColorChecker within those corners, or one that is badly exposed; check bayer and the black level "
        "too");
  }
  return {light, best.grey, matrix_from(best.unknowns), best.error};
}

}  // namespace chorus
