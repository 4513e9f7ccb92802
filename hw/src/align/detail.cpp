#include "hw/src/align/detail.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace chorus {
namespace {

constexpr float fine_sigma = 1.5;
constexpr float broad_sigma = 6;
/// Keeps the noise of black from counting as detail.
constexpr float darkest_luma = 0.004F;

/// A Gaussian blur, with zeros beyond the edges.
std::vector<float> gaussian_blur(const std::vector<float>& values, Size size, float sigma) {
  const int reach = static_cast<int>(std::ceil(2.5F * sigma));
  std::vector<float> across(values.size());
  std::vector<float> blurred(values.size());
  const auto add = [&](const float* from, float* to, int count, int offset) {
    const float distance = static_cast<float>(offset) / sigma;
    const float weight = std::exp(-distance * distance / 2) / (sigma * 2.5066F);
    for (int x = 0; x < count; ++x) {
      to[x] += weight * from[x];
    }
  };
  for (int y = 0; y < size.height; ++y) {
    // A camera sees only a part of the surface, so most of a row is often empty.
    const std::span row(&values[size.index(0, y)], size.width);
    const auto filled = [](float value) { return value != 0; };
    const auto first = static_cast<int>(std::ranges::find_if(row, filled) - row.begin());
    const auto end = static_cast<int>(row.rend() - std::find_if(row.rbegin(), row.rend(), filled));
    if (first >= end) {
      continue;
    }
    for (int offset = -reach; offset <= reach; ++offset) {
      const int from = std::max(first, -offset);
      if (const int count = std::min(end, size.width - offset) - from; count > 0) {
        add(&row[from], &across[size.index(from + offset, y)], count, offset);
      }
    }
    const int left = std::max(0, first - reach);
    const int width = std::min(size.width, end + reach) - left;
    for (int offset = std::max(-reach, -y); offset <= std::min(reach, size.height - 1 - y); ++offset) {
      add(&across[size.index(left, y)], &blurred[size.index(left, y + offset)], width, offset);
    }
  }
  return blurred;
}

}  // namespace

float log_luma(float luma) { return std::log2(luma + darkest_luma); }

DetailFilter::DetailFilter(Size size, std::vector<float> seen)
    : size_(size),
      fine_weights_(gaussian_blur(seen, size, fine_sigma)),
      broad_weights_(gaussian_blur(seen, size, broad_sigma)),
      seen_(std::move(seen)),
      sound_(seen_) {
  // About four cells inside a straight edge.
  constexpr float least_weight = 0.72F;
  for (std::size_t cell = 0; cell < sound_.size(); ++cell) {
    sound_[cell] = broad_weights_[cell] > least_weight ? sound_[cell] : 0;
  }
}

std::vector<float> DetailFilter::detail_of(std::vector<float> lumas, DetailScale scale) const {
  for (std::size_t cell = 0; cell < lumas.size(); ++cell) {
    if (seen_[cell] > 0) {
      lumas[cell] = scale == DetailScale::logarithmic ? log_luma(lumas[cell]) : lumas[cell] + darkest_luma;
    }
  }
  std::vector<float> detail = gaussian_blur(lumas, size_, fine_sigma);
  const std::vector<float> surroundings = gaussian_blur(lumas, size_, broad_sigma);
  for (std::size_t cell = 0; cell < detail.size(); ++cell) {
    float ev = 0;
    if (sound_[cell] > 0) {
      const float fine = detail[cell] / fine_weights_[cell];
      const float broad = surroundings[cell] / broad_weights_[cell];
      ev = scale == DetailScale::logarithmic ? fine - broad : (fine / broad - 1) * std::numbers::log2e_v<float>;
    }
    detail[cell] = std::clamp(ev, -strongest_detail_ev, strongest_detail_ev);
  }
  return detail;
}

double Correlation::value() const {
  const double energy = first_energy * second_energy;
  return energy > 0 ? product / std::sqrt(energy) : 0;
}

double Correlation::contrast() const {
  return count > 0 ? std::sqrt(std::min(first_energy, second_energy) / count) : 0;
}

}  // namespace chorus
