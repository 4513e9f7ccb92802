#include "hw/src/formats/picture_file.hpp"

#include <fmt/core.h>

#include "core/internal/base/files.hpp"
#include "core/internal/base/mapped_file.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/geometry/optics_settings.hpp"
#include "hw/internal/codecs.hpp"
#include "hw/src/formats/picture_colours.hpp"
#include "hw/src/formats/shaped_image.hpp"
#include "hw/src/formats/tiff_tags.hpp"

namespace chorus {
namespace {

/// The most memory that is taken on a header's word alone.
constexpr std::size_t largest_unproven_picture = 32 << 20;

using PictureDecoder = PictureHeader (*)(std::string_view, const SampleTarget&);

PictureDecoder picture_decoder_for(std::string_view bytes) {
  if (bytes.starts_with("\x89PNG")) {
    return decode_png;
  }
  if (bytes.starts_with("\xFF\xD8\xFF")) {
    return decode_jpeg;
  }
  if (has_tiff_header(bytes)) {
    return is_camera_raw(bytes) ? nullptr : decode_tiff;
  }
  return is_bmp(bytes) ? decode_bmp : is_pnm(bytes) ? decode_pnm : nullptr;
}

ColourTags overruled_tags(const ColourTags& own, const PictureKeys& keys) {
  if (!keys.honours_tags) {
    return {};
  }
  if (!keys.transfer && !keys.primaries) {
    return own;
  }
  ColourTags tags{.primaries = keys.primaries ? keys.primaries : own.primaries};
  if (!keys.transfer) {
    tags = {.gamma = own.gamma, .hdr_curve = own.hdr_curve, .primaries = keys.primaries, .warning = own.warning};
  } else if (keys.transfer == Transfer::linear) {
    tags.gamma = 1;
  } else if (keys.transfer != Transfer::srgb) {
    tags.hdr_curve = keys.transfer;
  }
  return tags;
}

std::optional<MosaicKeys> mosaic_in(const PictureHeader& header, PictureDecoder decoder, const PictureKeys& keys) {
  if (!keys.mosaic || !header.grey || decoder == decode_jpeg) {
    return std::nullopt;
  }
  // A PNG may have the keys of its rig's raw cameras from `[defaults]`. If they do not fit it, they are not meant for
  // it.
  const MosaicKeys& given = *keys.mosaic;
  const bool fit = (given.size.area() == 0 || given.size == header.size) && given.bits <= stored_bits(header);
  return fit || decoder != decode_png ? keys.mosaic : std::nullopt;
}

/// Decodes a large picture into a single row, so that a file without the data is refused before memory is taken.
void prove_picture(std::string_view bytes, PictureDecoder decoder, const PictureHeader& header) {
  if ((header.row_bytes() + 3 * static_cast<std::size_t>(header.size.width)) * header.size.height >
      largest_unproven_picture) {
    std::vector<std::uint8_t> row(header.row_bytes());
    decoder(bytes, [&](const PictureHeader& /*same*/) { return SampleRows{row.data(), 0}; });
  }
}

PictureNotes decode_picture_with(PictureDecoder decoder, std::string_view bytes, const PictureKeys& keys,
                                 Image& image) {
  std::optional<MosaicKeys> mosaic;
  std::vector<std::uint8_t> own_samples;
  SampleRows samples;
  const PictureHeader header = decoder(bytes, [&](const PictureHeader& found) {
    if (image.planes().empty()) {
      prove_picture(bytes, decoder, found);
    }
    mosaic = mosaic_in(found, decoder, keys);
    shaped_image(image, mosaic ? mosaic_format(found, *mosaic) : ImageFormat{PixelLayout::rgb, found.size});
    if (!mosaic && found.channels == 3 && found.sample_bytes() == 1) {
      return samples = {image.row(0), image.planes().front().stride};
    }
    own_samples.resize(found.row_bytes() * found.size.height);
    return samples = {own_samples.data(), found.row_bytes()};
  });
  PictureNotes notes{header.orientation, stored_bits(header)};
  if (mosaic) {
    notes.highest_code = fill_mosaic(header, samples, *mosaic, image);
  } else {
    const PictureColours colours(header, overruled_tags(header.colour, keys));
    if (!colours.changes_nothing()) {
      colours.convert(samples, image);
    }
    notes.warnings = colours.warnings();
  }
  if (header.has_leftovers) {
    if (!keys.accepts_leftovers) {
      throw InputError("is a JPEG that is damaged: it has data left over behind its pixels");
    }
    notes.warnings.emplace_back("has data left over behind its pixels: either it is damaged, or its camera writes so");
  }
  if (header.has_more_pictures) {
    notes.warnings.emplace_back("holds several pictures, of which only the first is read");
  }
  return notes;
}

}  // namespace

Size checked_picture_size(std::int64_t width, std::int64_t height) {
  if (static_cast<double>(std::min(width, height)) < frame_side.low ||
      static_cast<double>(std::max(width, height)) > frame_side.high) {
    throw InputError(
        fmt::format("is {}×{}; each side must be between {} and {}", width, height, frame_side.low, frame_side.high));
  }
  return {static_cast<int>(width), static_cast<int>(height)};
}

bool is_picture(std::string_view bytes) { return picture_decoder_for(bytes) != nullptr; }

PictureNotes decode_picture(std::string_view bytes, const PictureKeys& keys, Image& image) {
  const PictureDecoder decoder = picture_decoder_for(bytes);
  if (decoder == nullptr) {
    throw InputError(bytes.empty()            ? "is empty"
                     : has_tiff_header(bytes) ? "is a camera's raw file, and not a picture"
                                              : "is neither PNG nor JPEG, BMP, TIFF, PGM or PPM");
  }
  try {
    return decode_picture_with(decoder, bytes, keys, image);
  } catch (const std::bad_alloc&) {
    throw InputError("is a picture too large for the memory that is left");
  }
}

PictureNotes read_picture_file(const std::filesystem::path& path, const PictureKeys& keys, Image& image) {
  // A large file is mapped, so that its length alone takes no memory. `read_file` refuses one that is too large.
  std::error_code unknown;
  const std::uintmax_t length = std::filesystem::file_size(path, unknown);
  std::optional<MappedFile> mapped;
  if (length > largest_unproven_picture && length <= largest_frame_file) {
    mapped.emplace(path);
  }
  const std::string copy = mapped ? std::string() : read_file(path, largest_frame_file);
  try {
    return decode_picture(mapped ? mapped->bytes() : copy, keys, image);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", printable(path.string()), printable(error.what())));
  }
}

}  // namespace chorus
