#include <cmath>
#include <map>

#include "core/internal/base/bytes.hpp"
#include "core/internal/colour/colour.hpp"
#include "core/internal/geometry/vector.hpp"
#include "hw/src/formats/dng.hpp"
#include "hw/src/formats/packed_rows.hpp"
#include "hw/src/isp/stripe.hpp"

namespace chorus {
namespace {

/// A directory of a TIFF file that has its pixels right behind the header.
class TiffDirectory {
 public:
  static constexpr std::uint32_t pixels_at = 8;

  void bytes(std::uint16_t tag, const std::string& values) { entries_[tag] = {1, values.size(), values}; }
  void text(std::uint16_t tag, const std::string& value) { entries_[tag] = {2, value.size() + 1, value + '\0'}; }
  void shorts(std::uint16_t tag, std::initializer_list<int> values) {
    Entry& entry = entries_[tag] = {3, values.size(), {}};
    for (const int value : values) {
      append_numbers(entry.data, static_cast<std::uint16_t>(value));
    }
  }
  void whole(std::uint16_t tag, std::size_t value) {
    append_numbers((entries_[tag] = {4, 1, {}}).data, static_cast<std::uint32_t>(value));
  }
  void ratios(std::uint16_t tag, const std::vector<double>& values, std::int32_t denominator, bool with_sign = false) {
    Entry& entry = entries_[tag] = {with_sign ? 10 : 5, values.size(), {}};
    for (const double value : values) {
      append_numbers(entry.data, static_cast<std::int32_t>(std::lround(value * denominator)), denominator);
    }
  }

  /// The file so far, with this directory behind it.
  [[nodiscard]] std::string appended_to(std::string head) const {
    append_numbers(head, static_cast<std::uint16_t>(entries_.size()));
    const std::size_t tail_at = head.size() + 12 * entries_.size() + 4;
    std::string tail;
    for (const auto& [tag, entry] : entries_) {
      append_numbers(head, tag, static_cast<std::uint16_t>(entry.type), static_cast<std::uint32_t>(entry.count));
      if (entry.data.size() <= 4) {
        head += entry.data + std::string(4 - entry.data.size(), '\0');
      } else {
        append_numbers(head, static_cast<std::uint32_t>(tail_at + tail.size()));
        tail += entry.data + std::string(entry.data.size() % 2, '\0');
      }
    }
    return head + std::string(4, '\0') + tail;
  }

 private:
  struct Entry {
    int type = 0;
    std::size_t count = 0;
    std::string data;
  };

  std::map<std::uint16_t, Entry> entries_;
};

enum DngTag : std::uint16_t {
  subfile_type = 254,
  image_width = 256,
  image_length,
  bits_per_sample,
  compression,
  photometric = 262,
  maker = 271,
  camera_model,
  strip_offsets,
  orientation,
  samples_per_pixel = 277,
  rows_per_strip,
  strip_bytes,
  cfa_size = 33421,
  cfa_pattern,
  exposure_time = 33434,
  exif_directory = 34665,
  iso_speed = 34855,
  dng_version = 50706,
  unique_model = 50708,
  black_code = 50714,
  white_code = 50717,
  xyz_to_camera = 50721,
  as_shot_neutral = 50728,
  calibration_light = 50778
};

}  // namespace

std::string encode_dng(const RawFrame& frame, Rgb neutral) {
  constexpr int colour_filter_array = 32803;
  constexpr int linear_raw = 34892;
  constexpr int d65 = 21;
  const ImageFormat& format = frame.image.format();
  if (format.layout != PixelLayout::bayer || format.exposures > 1) {
    throw InputError("DNG holds only a raw frame of one exposure");
  }
  const RawLevels levels = frame.levels.value_or(RawLevels{});
  const double full_scale = (1 << format.bits) - 1;
  TiffDirectory tags;
  tags.whole(subfile_type, 0);
  tags.whole(image_width, format.size.width);
  tags.whole(image_length, format.size.height);
  tags.shorts(bits_per_sample, {format.bits > 8 ? 16 : 8});
  tags.shorts(compression, {1});
  tags.shorts(photometric, {format.bayer == BayerOrder::mono ? linear_raw : colour_filter_array});
  tags.text(maker, "Chorus");
  tags.text(camera_model, "Raw frame");
  tags.text(unique_model, "Chorus raw frame");
  tags.whole(strip_offsets, TiffDirectory::pixels_at);
  tags.shorts(orientation, {1});
  tags.shorts(samples_per_pixel, {1});
  tags.whole(rows_per_strip, format.size.height);
  tags.whole(strip_bytes, format.bytes());
  tags.bytes(dng_version, {1, 4, 0, 0});
  tags.ratios(black_code, {levels.black * full_scale}, 100);
  tags.whole(white_code, std::lround(levels.white * full_scale));
  if (format.bayer != BayerOrder::mono) {
    const auto colour = [&](int x, int y) { return static_cast<char>(bayer_channel(format.bayer, x, y)); };
    tags.shorts(cfa_size, {2, 2});
    tags.bytes(cfa_pattern, {colour(0, 0), colour(1, 0), colour(0, 1), colour(1, 1)});
    std::vector<double> matrix;
    for (const auto& row :
         multiply(diagonal(neutral), inverted(multiply(srgb_to_xyz, levels.colour_matrix.value_or(identity_matrix))))) {
      matrix.insert(matrix.end(), row.begin(), row.end());
    }
    tags.ratios(xyz_to_camera, matrix, 10000, true);
    tags.ratios(as_shot_neutral, {neutral.r, neutral.g, neutral.b}, 10000);
    tags.shorts(calibration_light, {d65});
  }
  std::string file = "II";
  append_numbers(file, std::uint16_t{42}, std::uint32_t{0});
  append_plane(file, frame.image, 0);
  TiffDirectory exif;
  exif.ratios(exposure_time, {frame.exposure.time.count()}, 1'000'000);
  exif.shorts(iso_speed, {static_cast<int>(std::min(65535.0, std::round(100 * frame.exposure.analog_gain)))});
  tags.whole(exif_directory, file.size());
  file = exif.appended_to(std::move(file));
  std::string offset;
  append_numbers(offset, static_cast<std::uint32_t>(file.size()));
  return tags.appended_to(std::move(file)).replace(4, 4, offset);
}

}  // namespace chorus
