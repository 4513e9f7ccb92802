#include <algorithm>
#include <cstdarg>
#include <cstring>
#include <memory>

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "hw/src/formats/stored_picture.hpp"

#if CHORUS_WITH_LIBTIFF
#include <tiffio.h>
#include <zlib.h>
#endif

namespace chorus {

#if CHORUS_WITH_LIBTIFF
namespace {

/// The most that is allocated at once on a file's word, before its data is seen.
constexpr std::size_t largest_tiff_block = 32 << 20;

/// libtiff, reading from memory.
class TiffSession {
 public:
  explicit TiffSession(std::string_view bytes) : bytes_(bytes) {
    const std::unique_ptr<TIFFOpenOptions, decltype(&TIFFOpenOptionsFree)> options(TIFFOpenOptionsAlloc(),
                                                                                   TIFFOpenOptionsFree);
    TIFFOpenOptionsSetMaxSingleMemAlloc(options.get(), largest_tiff_block);
    TIFFOpenOptionsSetErrorHandlerExtR(options.get(), on_error, this);
    TIFFOpenOptionsSetWarningHandlerExtR(options.get(), on_warning, this);
    tiff_.reset(TIFFClientOpenExt(
        "", "r", this, read, [](thandle_t, void*, tmsize_t) { return tmsize_t{0}; }, seek, [](thandle_t) { return 0; },
        [](thandle_t self) { return toff_t{of(self).bytes_.size()}; }, map, [](thandle_t, void*, toff_t) {},
        options.get()));
    // Errors that leave a file open are about tags that its pixels do not need.
    if (tiff_) {
      fault_.clear();
    }
    check(tiff_ != nullptr);
  }
  TiffSession(const TiffSession&) = delete;
  TiffSession& operator=(const TiffSession&) = delete;

  [[nodiscard]] TIFF* get() const { return tiff_.get(); }

  template <typename T>
  [[nodiscard]] T field(std::uint32_t tag) const {
    T value{};
    TIFFGetFieldDefaulted(get(), tag, &value);
    return value;
  }

  /// Throws if a call has failed, or if libtiff has reported damage.
  void check(bool succeeded) const {
    if (!succeeded || !fault_.empty()) {
      throw InputError("is a TIFF that cannot be read: " + (fault_.empty() ? "it is cut short or damaged" : fault_));
    }
  }

 private:
  static TiffSession& of(void* self) { return *static_cast<TiffSession*>(self); }

  static tmsize_t read(thandle_t self, void* to, tmsize_t count) {
    TiffSession& session = of(self);
    const std::size_t copied = session.bytes_.copy(static_cast<char*>(to), static_cast<std::size_t>(count),
                                                   std::min<std::size_t>(session.at_, session.bytes_.size()));
    session.at_ += copied;
    return static_cast<tmsize_t>(copied);
  }

  static toff_t seek(thandle_t self, toff_t offset, int whence) {
    TiffSession& session = of(self);
    return session.at_ = offset + (whence == SEEK_CUR ? session.at_ : whence == SEEK_END ? session.bytes_.size() : 0);
  }

  static int map(thandle_t self, void** start, toff_t* size) {
    *start = const_cast<char*>(of(self).bytes_.data());
    *size = of(self).bytes_.size();
    return 1;
  }

  static int on_error(TIFF* /*tiff*/, void* self, const char* /*module*/, const char* format, va_list values) {
    std::array<char, 200> text{};
    if (of(self).fault_.empty() && std::vsnprintf(text.data(), text.size(), format, values) > 0) {
      of(self).fault_ = text.data() + std::strspn(text.data(), ": ");
    }
    return 1;
  }

  // These codecs only warn of damage, and make up the rest.
  static int on_warning(TIFF* tiff, void* self, const char* module, const char* format, va_list values) {
    const std::string_view codec = module != nullptr ? module : "";
    const bool damage =
        codec == "JPEGLib" || codec == "LibJpeg" || codec == "PackBitsDecode" || codec.starts_with("Fax");
    return damage ? on_error(tiff, self, module, format, values) : 1;
  }

  std::string_view bytes_;
  toff_t at_ = 0;
  std::string fault_;
  std::unique_ptr<TIFF, decltype(&TIFFClose)> tiff_{nullptr, TIFFClose};
};

/// Takes the samples of grey, RGB and CMYK files at their full depth, and leaves out any further ones.
class TiffSamples {
 public:
  TiffSamples(const TiffSession& file, const PictureHeader& header, SampleRows rows)
      : file_(file), header_(header), rows_(rows) {}

  void read() const {
    for (int plane = 0; plane < (planar_ ? header_.channels : 1); ++plane) {
      TIFFIsTiled(file_.get()) != 0 ? read_tiles(plane) : read_rows(plane);
    }
  }

 private:
  void read_rows(int plane) const {
    std::vector<std::uint8_t> row = block_of(TIFFScanlineSize64(file_.get()));
    for (int y = 0; y < header_.size.height; ++y) {
      file_.check(TIFFReadScanline(file_.get(), row.data(), y, plane) == 1);
      store(row.data(), plane, 0, y, header_.size.width);
    }
  }

  void read_tiles(int plane) const {
    std::vector<std::uint8_t> tile = block_of(TIFFTileSize64(file_.get()));
    const std::int64_t width = file_.field<std::uint32_t>(TIFFTAG_TILEWIDTH);
    const std::int64_t height = file_.field<std::uint32_t>(TIFFTAG_TILELENGTH);
    const std::size_t stride = TIFFTileRowSize64(file_.get());
    for (std::int64_t top = 0; top < header_.size.height; top += height) {
      for (std::int64_t left = 0; left < header_.size.width; left += width) {
        file_.check(TIFFReadTile(file_.get(), tile.data(), left, top, 0, plane) == std::ssize(tile));
        for (std::int64_t y = 0; y < std::min(height, header_.size.height - top); ++y) {
          store(&tile[stride * y], plane, left, top + y, std::min(width, header_.size.width - left));
        }
      }
    }
  }

  [[nodiscard]] std::vector<std::uint8_t> block_of(std::uint64_t bytes) const {
    file_.check(bytes > 0);
    if (bytes > largest_tiff_block) {
      throw InputError(fmt::format("is a TIFF whose rows or tiles take over {} bytes each", largest_tiff_block));
    }
    return std::vector<std::uint8_t>(bytes);
  }

  [[nodiscard]] unsigned sample(const std::uint8_t* stored, std::size_t index) const {
    if (bits_ == 8) {
      return stored[index];
    }
    if (bits_ == 16) {
      return reinterpret_cast<const std::uint16_t*>(stored)[index];
    }
    // Other depths are one stream of bits, the highest first.
    const std::size_t end = (index + 1) * bits_;
    unsigned held = 0;
    for (std::size_t byte = index * bits_ / 8; byte * 8 < end; ++byte) {
      held = held << 8 | stored[byte];
    }
    return held >> (8 - end % 8) % 8 & static_cast<unsigned>(header_.maximum);
  }

  void store(const std::uint8_t* stored, int plane, std::size_t left, std::size_t y, std::size_t pixels) const {
    const std::size_t channels = header_.channels;
    std::uint8_t* out = rows_.row(y) + left * channels * header_.sample_bytes();
    if (step_ == channels && bits_ % 8 == 0 && !inverted_) {
      std::copy_n(stored, pixels * channels * header_.sample_bytes(), out);
      return;
    }
    for (std::size_t x = 0; x < pixels; ++x) {
      for (std::size_t channel = 0; channel < (planar_ ? 1 : channels); ++channel) {
        const unsigned code = sample(stored, x * step_ + channel);
        const auto value = static_cast<std::uint16_t>(inverted_ ? header_.maximum - code : code);
        std::memcpy(out + (x * channels + channel + plane) * header_.sample_bytes(), &value, header_.sample_bytes());
      }
    }
  }

  const TiffSession& file_;
  const PictureHeader& header_;
  SampleRows rows_;
  std::size_t bits_ = file_.field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE);
  bool planar_ = file_.field<std::uint16_t>(TIFFTAG_PLANARCONFIG) == PLANARCONFIG_SEPARATE;
  bool inverted_ = file_.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_MINISWHITE;
  std::size_t step_ = planar_ ? 1 : file_.field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL);
};

/// Lets libtiff turn palettes, YCbCr and Lab into 8-bit RGB, a strip or a row of tiles at a time.
void read_tiff_as_rgb(const TiffSession& file, Size size, SampleRows rows) {
  std::array<char, 1024> refusal{};
  TIFFRGBAImage reader{};
  if (TIFFRGBAImageBegin(&reader, file.get(), 1, refusal.data()) == 0) {
    throw InputError(fmt::format("is a TIFF that cannot be read: {}", refusal.data()));
  }
  const std::unique_ptr<TIFFRGBAImage, decltype(&TIFFRGBAImageEnd)> ending(&reader, TIFFRGBAImageEnd);
  reader.req_orientation = reader.orientation;
  const std::size_t width = size.width;
  const auto stored =
      file.field<std::uint32_t>(TIFFIsTiled(file.get()) != 0 ? TIFFTAG_TILELENGTH : TIFFTAG_ROWSPERSTRIP);
  // Rows that share their chroma must stay together, and at most four do.
  const std::size_t most_rows = largest_tiff_block / sizeof(std::uint32_t) / width / 4 * 4;
  const int band_rows =
      static_cast<int>(std::clamp<std::size_t>(stored, 1, std::min<std::size_t>(most_rows, size.height)));
  std::vector<std::uint32_t> band(width * band_rows);
  for (int top = 0; top < size.height; top += band_rows) {
    const int count = std::min(band_rows, size.height - top);
    reader.row_offset = top;
    file.check(TIFFRGBAImageGet(&reader, band.data(), size.width, count) == 1);
    for (std::size_t i = 0; i < width * count; ++i) {
      std::memcpy(rows.row(top + i / width) + 3 * (i % width), &band[i], 3);
    }
  }
}

/// Whether a zlib stream of at most so many bytes reaches its end and its checksum.
bool inflates_soundly(std::string_view packed, std::uint64_t most_bytes) {
  z_stream stream{.next_in = reinterpret_cast<Bytef*>(const_cast<char*>(packed.data())),
                  .avail_in = static_cast<uInt>(packed.size())};
  int status = inflateInit(&stream);
  for (std::array<Bytef, 16384> scratch{}; status == Z_OK && stream.total_out <= most_bytes;) {
    stream.next_out = scratch.data();
    stream.avail_out = scratch.size();
    status = inflate(&stream, Z_NO_FLUSH);
  }
  inflateEnd(&stream);
  return status == Z_STREAM_END;
}

/// libtiff stops as soon as it has its rows, so it misses damage that makes more of them.
void check_tiff_checksums(const TiffSession& file, std::string_view bytes) {
  const int compression = file.field<std::uint16_t>(TIFFTAG_COMPRESSION);
  if ((compression != COMPRESSION_ADOBE_DEFLATE && compression != COMPRESSION_DEFLATE) ||
      file.field<std::uint16_t>(TIFFTAG_FILLORDER) != FILLORDER_MSB2LSB) {
    return;
  }
  TIFF* tiff = file.get();
  const bool tiled = TIFFIsTiled(tiff) != 0;
  const std::uint64_t most_bytes = tiled ? TIFFTileSize64(tiff) : TIFFStripSize64(tiff);
  for (std::uint32_t i = 0; i < (tiled ? TIFFNumberOfTiles(tiff) : TIFFNumberOfStrips(tiff)); ++i) {
    const std::size_t offset = std::min<std::uint64_t>(TIFFGetStrileOffset(tiff, i), bytes.size());
    file.check(inflates_soundly(bytes.substr(offset, TIFFGetStrileByteCount(tiff, i)), most_bytes));
  }
}

/// The channels that `TiffSamples` takes of a file, or 0 if its colours need converting.
int plain_tiff_channels(const TiffSession& file) {
  switch (file.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC)) {
    case PHOTOMETRIC_MINISWHITE:
    case PHOTOMETRIC_MINISBLACK:
      return 1;
    case PHOTOMETRIC_RGB:
      return 3;
    case PHOTOMETRIC_SEPARATED:
      return 4;
    default:
      return 0;
  }
}

bool has_grey_tiff_palette(const TiffSession& file, int bits) {
  const std::uint16_t* red = nullptr;
  const std::uint16_t* green = nullptr;
  const std::uint16_t* blue = nullptr;
  return file.field<std::uint16_t>(TIFFTAG_PHOTOMETRIC) == PHOTOMETRIC_PALETTE &&
         TIFFGetField(file.get(), TIFFTAG_COLORMAP, &red, &green, &blue) == 1 &&
         std::equal(red, red + (1 << bits), green) && std::equal(red, red + (1 << bits), blue);
}

}  // namespace

bool can_decode_tiff() { return true; }

PictureHeader decode_tiff(std::string_view bytes, const SampleTarget& target) {
  const TiffSession file(bytes);
  PictureHeader header{checked_picture_size(file.field<std::uint32_t>(TIFFTAG_IMAGEWIDTH),
                                            file.field<std::uint32_t>(TIFFTAG_IMAGELENGTH))};
  const int bits = file.field<std::uint16_t>(TIFFTAG_BITSPERSAMPLE);
  const int kind = file.field<std::uint16_t>(TIFFTAG_SAMPLEFORMAT);
  if (bits < 1 || bits > 16 || (kind != SAMPLEFORMAT_UINT && kind != SAMPLEFORMAT_VOID)) {
    throw InputError(
        "is a TIFF of floating-point, signed or 32-bit samples; only unsigned ones of up to 16 bits are read");
  }
  const int channels = plain_tiff_channels(file);
  file.check(file.field<std::uint16_t>(TIFFTAG_SAMPLESPERPIXEL) >= channels);
  if (channels > 0) {
    header.channels = channels;
    header.maximum = (1 << bits) - 1;
  }
  header.grey = channels == 1 || has_grey_tiff_palette(file, bits);
  header.orientation = orientation_numbered(file.field<std::uint16_t>(TIFFTAG_ORIENTATION));
  header.has_more_pictures = TIFFLastDirectory(file.get()) == 0;
  std::uint32_t profile_bytes = 0;
  const char* profile = nullptr;
  if (TIFFGetField(file.get(), TIFFTAG_ICCPROFILE, &profile_bytes, &profile) == 1) {
    header.colour.icc_profile.assign(profile, profile_bytes);
  }
  const SampleRows rows = target(header);
  channels > 0 ? TiffSamples(file, header, rows).read() : read_tiff_as_rgb(file, header.size, rows);
  check_tiff_checksums(file, bytes);
  return header;
}
#else
bool can_decode_tiff() { return false; }

PictureHeader decode_tiff(std::string_view /*bytes*/, const SampleTarget& /*target*/) {
  throw InputError("is a TIFF, and this Chorus was built without libtiff");
}
#endif

}  // namespace chorus
