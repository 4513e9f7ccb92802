#include "hw/src/formats/picture_colours.hpp"

#include <cmath>

#include "core/internal/colour/colour.hpp"
#include "core/internal/geometry/vector.hpp"
#include "hw/src/formats/primaries.hpp"

namespace chorus {
namespace {

unsigned rescaled_sample(unsigned sample, unsigned maximum, unsigned new_maximum) {
  return (sample * new_maximum + maximum / 2) / maximum;
}

/// Whether a matrix only reflects how its primaries were rounded.
bool is_nearly_identity(const Matrix3& matrix) {
  for (std::size_t i = 0; i < 9; ++i) {
    if (std::abs(matrix[i / 3][i % 3] - identity_matrix[i / 3][i % 3]) > 0.003) {
      return false;
    }
  }
  return true;
}

/// As `srgb_code`, from a table that is fine enough for the steep start of the curve.
std::uint8_t tabled_srgb_code(float light) {
  constexpr float steps = 16383;
  static const std::vector<std::uint8_t> table = [] {
    std::vector<std::uint8_t> codes(static_cast<std::size_t>(steps) + 1);
    for (std::size_t i = 0; i < codes.size(); ++i) {
      codes[i] = srgb_code(static_cast<float>(i) / steps);
    }
    return codes;
  }();
  return table[static_cast<std::size_t>(std::lrint(std::clamp(light, 0.F, 1.F) * steps))];
}

}  // namespace

PictureColours::PictureColours(const PictureHeader& header, const ColourTags& tags)
    : width_(header.size.width), channels_(header.channels), maximum_(header.maximum) {
  if (!tags.icc_profile.empty()) {
    icc_ = icc_conversion(tags.icc_profile, channels_, maximum_ == UINT8_MAX ? 1 : 2);
  } else if (tags.hdr_curve) {
    take_hdr_curve(*tags.hdr_curve, tags.primaries);
  } else if (tags.primaries && !header.grey) {
    matrix_ = matrix_to_srgb(*tags.primaries);
    if (!matrix_) {
      warnings_.emplace_back("has primaries that make no sense, and are not honoured");
    } else if (is_nearly_identity(*matrix_)) {
      matrix_.reset();
    }
  }
  for (const std::string& warning : {tags.warning, icc_.warning}) {
    if (!warning.empty()) {
      warnings_.push_back(warning);
    }
  }
  has_curve_ = tags.gamma || tags.hdr_curve;
  make_tables(tags.gamma);
}

// Such pictures come from clips, and must look as those do.
void PictureColours::take_hdr_curve(Transfer curve, const std::optional<Chromaticities>& primaries) {
  const Primaries named = primaries == primaries_numbered(bt2020_primaries) ? Primaries::bt2020
                          : primaries == primaries_numbered(p3_primaries)   ? Primaries::p3
                                                                            : Primaries::bt709;
  if (named == Primaries::bt709 && primaries && primaries != primaries_numbered(bt709_primaries)) {
    warnings_.emplace_back("has primaries that are not honoured together with HLG or PQ");
  }
  hdr_.emplace(SignalColours{curve, named});
}

void PictureColours::make_tables(std::optional<double> gamma) {
  const auto light_of = [&](int sample) {
    const float share = static_cast<float>(sample) / static_cast<float>(maximum_);
    return gamma ? std::pow(share, static_cast<float>(*gamma)) : srgb_decode(share);
  };
  for (int sample = 0; sample <= maximum_; ++sample) {
    if (matrix_) {
      light_.push_back(light_of(sample));
    }
    codes_.push_back(gamma ? srgb_code(light_of(sample)) : rescaled_sample(sample, maximum_, UINT8_MAX));
  }
  if (icc_.convert && channels_ == 1) {
    for (int sample = 0; sample <= maximum_; ++sample) {
      const auto word = static_cast<std::uint16_t>(rescaled_sample(sample, maximum_, UINT16_MAX));
      const auto byte = static_cast<std::uint8_t>(sample);
      std::array<std::uint8_t, 3> srgb{};
      icc_.convert(maximum_ == UINT8_MAX ? static_cast<const void*>(&byte) : &word, srgb.data(), 1);
      codes_[sample] = srgb[1];
    }
  }
}

bool PictureColours::changes_nothing() const {
  return channels_ == 3 && maximum_ == UINT8_MAX && !has_curve_ && !matrix_ && !icc_.convert;
}

template <typename Sample>
void PictureColours::convert_by_profile(const Sample* samples, std::uint8_t* rgb) const {
  if (maximum_ == UINT8_MAX || maximum_ == UINT16_MAX) {
    return icc_.convert(samples, rgb, width_);
  }
  std::vector<std::uint16_t> words(width_ * channels_);
  for (std::size_t i = 0; i < words.size(); ++i) {
    words[i] = static_cast<std::uint16_t>(rescaled_sample(samples[i], maximum_, UINT16_MAX));
  }
  icc_.convert(words.data(), rgb, width_);
}

template <typename Sample>
void PictureColours::convert_row(const Sample* samples, std::uint8_t* rgb) const {
  const std::uint8_t* codes = codes_.data();
  const std::uint8_t* end = rgb + 3 * width_;
  if (hdr_ && channels_ < 4) {
    const float unit = 1.F / static_cast<float>(maximum_);
    const int next = channels_ / 3;
    for (; rgb < end; rgb += 3, samples += channels_) {
      hdr_->convert(unit * samples[0], unit * samples[next], unit * samples[2 * next], rgb);
    }
  } else if (channels_ == 1) {
    for (; rgb < end; rgb += 3) {
      rgb[0] = rgb[1] = rgb[2] = codes[*samples++];
    }
  } else if (icc_.convert) {
    convert_by_profile(samples, rgb);
  } else if (channels_ == 4) {
    // Without a profile, each ink simply takes its share of the light.
    for (; rgb < end; rgb += 3, samples += 4) {
      for (int channel = 0; channel < 3; ++channel) {
        rgb[channel] = rescaled_sample(UINT8_MAX - codes[samples[channel]], UINT8_MAX, UINT8_MAX - codes[samples[3]]);
      }
    }
  } else if (matrix_) {
    for (const Matrix3 matrix = *matrix_; rgb < end; rgb += 3, samples += 3) {
      const Rgb light = transform(matrix, Rgb{light_[samples[0]], light_[samples[1]], light_[samples[2]]});
      rgb[0] = tabled_srgb_code(light.r);
      rgb[1] = tabled_srgb_code(light.g);
      rgb[2] = tabled_srgb_code(light.b);
    }
  } else {
    std::transform(samples, samples + 3 * width_, rgb, [codes](Sample sample) { return codes[sample]; });
  }
}

void PictureColours::convert(SampleRows samples, Image& picture) const {
  for (int y = 0; y < picture.size().height; ++y) {
    if (maximum_ > UINT8_MAX) {
      convert_row(reinterpret_cast<const std::uint16_t*>(samples.row(y)), picture.row(y));
    } else {
      convert_row(samples.row(y), picture.row(y));
    }
  }
}

}  // namespace chorus
