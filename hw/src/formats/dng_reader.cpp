#include <bit>
#include <cmath>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/geometry/vector.hpp"
#include "hw/src/formats/dng.hpp"
#include "hw/src/formats/dng_tags.hpp"
#include "hw/src/formats/stored_picture.hpp"
#include "hw/src/isp/stripe.hpp"

#if CHORUS_WITH_LIBRAW
#include <libraw.h>
#endif

namespace chorus {

#if CHORUS_WITH_LIBRAW
namespace {

BayerOrder order_in(LibRaw& file) {
  const auto matches = [&](BayerOrder order) {
    for (int i = 0; i < 16; ++i) {
      const int colour = file.COLOR(i / 4, i % 4);
      if ((colour == 3 ? 1 : colour) != bayer_channel(order, i % 4, i / 4)) {
        return false;
      }
    }
    return true;
  };
  if (file.imgdata.idata.colors == 1) {
    return BayerOrder::mono;
  }
  for (const BayerOrder order : {BayerOrder::rggb, BayerOrder::grbg, BayerOrder::gbrg, BayerOrder::bggr}) {
    if (file.imgdata.idata.filters != 0 && matches(order)) {
      return order;
    }
  }
  throw InputError("is a DNG without a Bayer mosaic");
}

RawLevels levels_in(const libraw_colordata_t& colour, int bits) {
  double black = colour.black + (colour.cblack[0] + colour.cblack[1] + colour.cblack[2] + colour.cblack[3]) / 4.0;
  const unsigned pattern = std::min(colour.cblack[4] * colour.cblack[5], 4096U);
  for (unsigned i = 0; i < pattern; ++i) {
    black += static_cast<double>(colour.cblack[6 + i]) / pattern;
  }
  const double full_scale = (1 << bits) - 1;
  RawLevels levels{black / full_scale, std::min(1.0, colour.maximum / full_scale)};
  if (levels.white < 1.5 * levels.black || levels.white < 0.01) {
    throw InputError("is a DNG whose white level is not well above its black level");
  }
  Matrix3 matrix{};
  for (std::size_t i = 0; i < 9; ++i) {
    matrix[i / 3][i % 3] = colour.rgb_cam[i / 3][i % 3];
  }
  if (matrix != identity_matrix && determinant(matrix) > 0.05) {
    levels.colour_matrix = matrix;
  }
  return levels;
}

DngFrameGeometry geometry_in(LibRaw& file, const DngTags& tags, int bits) {
  const libraw_colordata_t& colour = file.imgdata.color;
  DngFrameGeometry geometry{.active_area = tags.active_area,
                            .left = file.imgdata.sizes.left_margin - tags.active_left,
                            .top = file.imgdata.sizes.top_margin - tags.active_top,
                            .white = static_cast<float>(std::min(colour.maximum, (1U << bits) - 1))};
  const unsigned rows = colour.cblack[4];
  const unsigned columns = colour.cblack[5];
  const bool patterned = rows * columns > 0 && rows <= 64 && columns <= 64;
  for (int i = 0; i < 4; ++i) {
    const unsigned of_pattern = patterned ? colour.cblack[6 + i / 2 % rows * columns + i % 2 % columns] : 0;
    geometry.black.at(i) = static_cast<float>(colour.black + colour.cblack[file.COLOR(i / 2, i % 2) & 3] + of_pattern);
  }
  return geometry;
}

}  // namespace

DecodedDng decode_dng(std::string_view bytes) {
  if (bytes.empty()) {
    throw InputError("is empty");
  }
  DngTags tags = read_dng_tags(bytes);
  const auto file = std::make_unique<LibRaw>();
  bool damaged = false;
  const auto check = [&](int status) {
    if (status != LIBRAW_SUCCESS) {
      throw InputError(fmt::format("is a DNG that cannot be read: {}",
                                   damaged ? "it is cut short or damaged" : LibRaw::strerror(status)));
    }
  };
  // By itself, LibRaw prints a warning and makes up what is missing. It catches this exception, and gives up.
  file->set_dataerror_handler(
      [](void* flag, const char* /*name*/, auto /*offset*/) {
        *static_cast<bool*>(flag) = true;
        throw LibRaw_exceptions{LIBRAW_EXCEPTION_IO_CORRUPT};
      },
      &damaged);
  check(file->open_buffer(const_cast<char*>(bytes.data()), bytes.size()));
  const libraw_data_t& data = file->imgdata;
  const Size size = checked_picture_size(data.sizes.width & ~1, data.sizes.height & ~1);
  const BayerOrder order = order_in(*file);
  check(file->unpack());
  if (damaged || data.rawdata.raw_image == nullptr) {
    throw InputError("is a DNG that is cut short, or has no mosaic of whole numbers");
  }
  const int bits = std::clamp(static_cast<int>(std::bit_width(data.color.maximum)), 8, 16);
  RawFrame frame{
      Image({PixelLayout::bayer, size, bits, order}), {}, levels_in(data.color, bits), std::move(tags.warnings)};
  for (int y = 0; y < size.height; ++y) {
    const std::uint16_t* row = data.rawdata.raw_image +
                               std::size_t{data.sizes.raw_pitch} / 2 * (y + data.sizes.top_margin) +
                               data.sizes.left_margin;
    if (bits > 8) {
      std::copy_n(row, size.width, reinterpret_cast<std::uint16_t*>(frame.image.row(y)));
    } else {
      std::copy_n(row, size.width, frame.image.row(y));
    }
  }
  for (const DngGainMap& map : tags.gain_maps) {
    apply_gain_map(map, geometry_in(*file, tags, bits), frame.image);
  }
  if (data.other.shutter > 0 && data.other.iso_speed > 0) {
    frame.exposure = {Seconds{data.other.shutter}, data.other.iso_speed / 100};
  }
  return {std::move(frame), tags.orientation};
}
#else
DecodedDng decode_dng(std::string_view /*bytes*/) {
  throw InputError("is a DNG, and this Chorus was built without LibRaw");
}
#endif

}  // namespace chorus
