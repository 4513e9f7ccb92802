#include "tests/support/picture_parsers.hpp"

#include "hw/internal/codecs.hpp"
#include "hw/src/formats/big_endian.hpp"
#include "hw/src/formats/dng_tags.hpp"
#include "hw/src/formats/picture_file.hpp"
#include "hw/src/formats/radiance.hpp"
#include "hw/src/formats/tiff_tags.hpp"
#include "tests/support/files.hpp"
#include "tests/support/specimens.hpp"

namespace chorus::test {
namespace {

constexpr Size specimen_size{8, 8};

std::string counting_bytes(std::size_t count) {
  std::string bytes;
  while (bytes.size() < count) {
    bytes += static_cast<char>(bytes.size() * 5);
  }
  return bytes;
}

/// Mends the checksums of a PNG's chunks, without which nearly every change would be refused at once.
std::string with_true_checksums(std::string_view bytes) {
  std::string png(bytes);
  for (std::size_t at = 8; bytes.starts_with("\x89PNG") && at + 12 <= png.size();) {
    const std::size_t length = big_endian_at<std::uint32_t>(bytes, at);
    if (length <= png.size() - at - 12) {
      png.replace(at, length + 12, png_chunk_of(bytes.substr(at + 4, 4), bytes.substr(at + 8, length)));
    }
    at += length + 12;
  }
  return png;
}

/// As a later frame of a sequence, so that any other size is refused before it takes time; and as a Bayer frame too.
void feed_as_later_frame(std::string_view bytes) {
  Image picture({PixelLayout::rgb, specimen_size});
  const int bits = decode_picture(bytes, {}, picture).stored_bits;
  const bool high = bytes.size() % 2 == 0;
  Image frame;
  decode_picture(bytes, {.mosaic = MosaicKeys{.bits = high ? std::max(8, bits - 4) : 0, .aligned_high = high}}, frame);
}

}  // namespace

void feed_pnm(std::string_view bytes) {
  if (is_pnm(bytes)) {
    Image frame;
    const int bits = bytes.size() % 3 == 0 ? 0 : 8 + static_cast<int>(bytes.size() % 9);
    decode_picture(bytes, {.mosaic = MosaicKeys{.bits = bits, .aligned_high = true}}, frame);
  }
}

std::vector<std::string> pnm_seeds() {
  std::string text;
  for (int i = 0; i < 192; ++i) {
    text += std::to_string(i % 16) + ' ';
  }
  return {"P5\n# a comment\n8 8\n255\n" + counting_bytes(64), "P5 9 8 1000\r\n" + std::string(144, '\2'),
          "P6 8 8 65535 " + counting_bytes(384), "P2 8 8 15\n" + text.substr(0, 160), "P3 8 8 300\n" + text};
}

void feed_picture(std::string_view bytes) {
  if (bytes.starts_with("#?")) {
    static Folder folder;
    static_cast<void>(read_radiance(folder.write("a.hdr", bytes)));
  } else {
    feed_as_later_frame(with_true_checksums(bytes));
  }
}

std::vector<std::string> picture_seeds() {
  using namespace std::string_literals;
  const std::string jpeg = encode_jpeg(Image({PixelLayout::rgb, specimen_size}), 50);
  const std::string profile = icc_profile_of(1.8);
  const std::string primaries = big_endian(4, {31270, 32900, 64000, 33000, 21000, 71000, 15000, 6000});
  std::string coded_rows;
  for (int y = 0; y < 2; ++y) {
    coded_rows += "\2\2\0\x08\x88\x10\x88\x20\x84\x30\4abcd\x88\x80"s;
  }
  std::vector<std::string> seeds{
      png_of(specimen_size, 16, 2, counting_bytes(48),
             png_chunk_of("gAMA", big_endian(4, {100000})) + png_chunk_of("cHRM", primaries)),
      png_of(specimen_size, 8, 0, counting_bytes(8),
             png_chunk_of("cICP", "\x09\x08\0\1"s) + png_chunk_of("eXIf", exif_of(6))),
      png_of(specimen_size, 8, 6, counting_bytes(32), png_chunk_of("iCCP", "a\0\0"s + stored_zlib(profile))),
      png_of(specimen_size, 1, 3, "Z", png_chunk_of("PLTE", "aaazzz")),
      with_jpeg_segment(jpeg, 0xE1, "Exif\0\0"s + exif_of(3)),
      with_jpeg_segment(jpeg, 0xE2, "ICC_PROFILE\0\1\1"s + profile),
      bmp_of(specimen_size, 24, "", counting_bytes(192)),
      bmp_of({8, -8}, 4, "aaa zzz ", std::string(32, '\1')),
      "#?RADIANCE\nFORMAT=32-bit_rle_rgbe\n\n-Y 2 +X 8\n" + coded_rows};
  if (can_decode_tiff()) {
    const TiffEntries tiles{
        {322, tiff_longs({16})}, {323, tiff_longs({16})}, {324, tiff_longs({0})}, {325, tiff_longs({512})}};
    const TiffEntries planes{{273, tiff_longs({0, 64, 128})}, {279, tiff_longs({64, 64, 64})}, {284, tiff_shorts({2})}};
    const TiffEntries palette{{262, tiff_shorts({3})}, {320, tiff_shorts({0, 9000, 0, 9000, 0, 9000})}};
    seeds.insert(seeds.end(),
                 {tiff_of(specimen_size, 12, 1, counting_bytes(96), {{274, tiff_shorts({8})}, {34675, {7, profile}}}),
                  tiff_of(specimen_size, 16, 1, counting_bytes(512), tiles),
                  tiff_of(specimen_size, 8, 3, counting_bytes(192), planes),
                  tiff_of(specimen_size, 8, 4, stored_zlib(counting_bytes(256)),
                          {{259, tiff_shorts({8})}, {262, tiff_shorts({5})}}),
                  tiff_of(specimen_size, 1, 1, counting_bytes(8), palette)});
  }
  return seeds;
}

void feed_gain_map(std::string_view bytes) {
  const DngTags tags = has_tiff_header(bytes)
                           ? read_dng_tags(bytes)
                           : DngTags{.active_area = specimen_size, .gain_maps = parse_dng_opcodes(bytes).gain_maps};
  const bool wide = bytes.size() % 2 == 0;
  Image frame({PixelLayout::bayer, specimen_size, wide ? 10 : 8});
  std::fill_n(frame.row(0), frame.format().bytes(), wide ? 1 : 100);
  for (const DngGainMap& map : tags.gain_maps) {
    apply_gain_map(
        map, {tags.active_area, -tags.active_left, -tags.active_top, {16, 16, 17, 16}, wide ? 1023.F : 255.F}, frame);
  }
}

std::vector<std::string> gain_map_seeds() {
  const std::string list = big_endian(4, {3}) + dng_gain_map(specimen_size, 0, 0, {1, 2, 3, 4}) +
                           dng_opcode(1, "abcd") + dng_gain_map(specimen_size, 1, 1, {2, 1, 1, 0.5});
  return {list, dng_of(specimen_size, counting_bytes(128), {{51009, {7, list}}, {50829, tiff_longs({0, 2, 8, 8})}}),
          dng_of(specimen_size, "\xFF\xD8\xFF\xC3 pixels \xFF\xD9", {{259, tiff_shorts({7})}, {330, tiff_longs({8})}})};
}

}  // namespace chorus::test
