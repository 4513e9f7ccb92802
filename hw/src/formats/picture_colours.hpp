#pragma once

#include "chorus/core/image.hpp"
#include "hw/src/formats/icc.hpp"
#include "hw/src/formats/stored_picture.hpp"

namespace chorus {

/// Turns the samples of a picture file into 8-bit sRGB, as its tags ask.
class PictureColours {
 public:
  PictureColours(const PictureHeader& header, const ColourTags& tags);

  /// Whether the samples are 8-bit sRGB already.
  [[nodiscard]] bool changes_nothing() const;
  /// For 8-bit RGB, `samples` may be the picture's own rows.
  void convert(SampleRows samples, Image& picture) const;
  /// What is not honoured.
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

 private:
  void take_hdr_curve(Transfer curve, const std::optional<Chromaticities>& primaries);
  void make_tables(std::optional<double> gamma);
  template <typename Sample>
  void convert_row(const Sample* samples, std::uint8_t* rgb) const;
  template <typename Sample>
  void convert_by_profile(const Sample* samples, std::uint8_t* rgb) const;

  std::size_t width_;
  int channels_;
  int maximum_;
  bool has_curve_ = false;
  IccConversion icc_;
  std::optional<SrgbConverter> hdr_;
  std::optional<Matrix3> matrix_;
  std::vector<std::uint8_t> codes_;  ///< The sRGB code of each sample, where channels do not mix.
  std::vector<float> light_;         ///< The light of each sample, where a matrix mixes them.
  std::vector<std::string> warnings_;
};

}  // namespace chorus
