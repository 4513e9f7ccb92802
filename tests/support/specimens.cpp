#include "tests/support/specimens.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "core/internal/base/bytes.hpp"

namespace chorus::test {
namespace {

std::string icc_numbers(const std::vector<double>& numbers) {
  std::string bytes;
  for (const double number : numbers) {
    bytes += big_endian(4, {std::lround(number * 65536)});
  }
  return bytes;
}

}  // namespace

std::string little_endian(int bytes, const std::vector<std::int64_t>& numbers) {
  std::string text;
  for (const std::int64_t number : numbers) {
    for (int byte = 0; byte < bytes; ++byte) {
      text += static_cast<char>(number >> 8 * byte);
    }
  }
  return text;
}

std::string big_endian(int bytes, const std::vector<std::int64_t>& numbers) {
  const std::string mirrored = little_endian(bytes, {numbers.rbegin(), numbers.rend()});
  return {mirrored.rbegin(), mirrored.rend()};
}

std::string stored_zlib(std::string_view bytes) {
  std::string stream = "\x78\x01";
  for (std::size_t at = 0; at < bytes.size(); at += UINT16_MAX) {
    const std::string_view block = bytes.substr(at, UINT16_MAX);
    stream += static_cast<char>(at + block.size() == bytes.size() ? 1 : 0);
    stream.append(little_endian(2, {std::ssize(block), ~std::ssize(block)})).append(block);
  }
  std::int64_t low = 1;
  std::int64_t high = 0;
  for (const char byte : bytes) {
    low = (low + static_cast<std::uint8_t>(byte)) % 65521;
    high = (high + low) % 65521;
  }
  return stream + big_endian(2, {high, low});
}

std::string png_chunk_of(std::string_view name, std::string_view data) {
  const std::string body = std::string(name).append(data);
  std::uint32_t crc = UINT32_MAX;
  for (const char byte : body) {
    crc ^= static_cast<std::uint8_t>(byte);
    for (int bit = 0; bit < 8; ++bit) {
      crc = crc >> 1 ^ (crc & 1) * 0xEDB88320;
    }
  }
  return big_endian(4, {std::ssize(data)}) + body + big_endian(4, {~crc});
}

std::string png_start(Size size, int bits, int colour_type, bool interlaced) {
  return "\x89PNG\r\n\x1A\n" + png_chunk_of("IHDR", big_endian(4, {size.width, size.height}) +
                                                        big_endian(1, {bits, colour_type, 0, 0, interlaced ? 1 : 0}));
}

std::string png_of(Size size, int bits, int colour_type, std::string_view row, std::string_view chunks) {
  std::string rows;
  for (int y = 0; y < size.height; ++y) {
    rows.append(1, '\0').append(row);
  }
  return png_start(size, bits, colour_type).append(chunks) + png_chunk_of("IDAT", stored_zlib(rows)) +
         png_chunk_of("IEND", "");
}

std::string bmp_of(Size size, int bits, std::string_view palette, std::string_view rows) {
  const std::int64_t pixels_at = 54 + std::ssize(palette);
  return ("BM" + little_endian(4, {pixels_at + std::ssize(rows), 0, pixels_at, 40, size.width, size.height}) +
          little_endian(2, {1, bits}) + little_endian(4, {0, std::ssize(rows), 0, 0, std::ssize(palette) / 4, 0}))
      .append(palette)
      .append(rows);
}

TiffValue tiff_shorts(const std::vector<std::int64_t>& numbers) { return {3, little_endian(2, numbers)}; }
TiffValue tiff_longs(const std::vector<std::int64_t>& numbers) { return {4, little_endian(4, numbers)}; }

std::string tiff_file(const TiffEntries& entries, std::string_view data) {
  const std::int64_t values_at = 14 + 12 * std::ssize(entries);
  std::int64_t data_at = values_at;
  for (const auto& entry : entries) {
    const std::int64_t length = std::ssize(entry.second.bytes);
    data_at += length > 4 ? length + length % 2 : 0;
  }
  std::string head = "II" + little_endian(2, {42, 8, 0, std::ssize(entries)});
  std::string values;
  for (const auto& [tag, value] : entries) {
    std::string bytes = value.bytes;
    for (std::size_t at = 0; (tag == 273 || tag == 324) && at < bytes.size(); at += 4) {
      bytes.replace(at, 4, little_endian(4, {data_at + number_at<std::uint32_t>(bytes, at)}));
    }
    const int unit = value.type == 3 ? 2 : value.type == 4 ? 4 : value.type == 5 ? 8 : 1;
    head += little_endian(2, {tag, value.type}) + little_endian(4, {std::ssize(bytes) / unit});
    if (bytes.size() > 4) {
      head += little_endian(4, {values_at + std::ssize(values)});
      values.append(bytes).append(bytes.size() % 2, '\0');
    } else {
      head.append(bytes).append(4 - bytes.size(), '\0');
    }
  }
  return head.append(4, '\0').append(values).append(data);
}

std::string tiff_of(Size size, int bits, int channels, std::string_view data, TiffEntries more) {
  more.insert({{256, tiff_longs({size.width})},
               {257, tiff_longs({size.height})},
               {258, tiff_shorts(std::vector<std::int64_t>(channels, bits))},
               {259, tiff_shorts({1})},
               {262, tiff_shorts({channels < 3 ? 1 : 2})},
               {277, tiff_shorts({channels})}});
  if (!more.contains(324)) {
    more.insert({{273, tiff_longs({0})}, {278, tiff_longs({size.height})}, {279, tiff_longs({std::ssize(data)})}});
  }
  return tiff_file(more, data);
}

std::string dng_of(Size size, std::string_view data, TiffEntries more) {
  more.insert({{254, tiff_longs({0})},
               {262, tiff_shorts({32803})},
               {271, {2, std::string("Maker") + '\0'}},
               {272, {2, std::string("Phone") + '\0'}},
               {33421, tiff_shorts({2, 2})},
               {33422, {1, big_endian(1, {0, 1, 1, 2})}},
               {50706, {1, big_endian(1, {1, 4, 0, 0})}},
               {50714, tiff_shorts({64})},
               {50717, tiff_shorts({1023})}});
  return tiff_of(size, 16, 1, data, std::move(more));
}

std::string exif_of(int orientation) { return tiff_file({{274, tiff_shorts({orientation})}}, ""); }

std::string with_jpeg_segment(std::string jpeg, int marker, std::string_view data) {
  jpeg.insert(2, big_endian(2, {0xFF00 + marker, std::ssize(data) + 2}).append(data));
  return jpeg;
}

std::string dng_opcode(int id, std::string_view fields) {
  return big_endian(4, {id, 0x01030000, 1, std::ssize(fields)}).append(fields);
}

std::string dng_gain_map(Size size, int left, int top, const std::array<float, 4>& gains) {
  const auto one = std::bit_cast<std::int64_t>(1.0);
  std::string fields = big_endian(4, {top, left, size.height, size.width, 0, 1, 2, 2, 2, 2}) +
                       big_endian(8, {one, one, 0, 0}) + big_endian(4, {1});
  for (const float gain : gains) {
    fields += big_endian(4, {std::bit_cast<std::uint32_t>(gain)});
  }
  return dng_opcode(9, fields);
}

std::string icc_profile_of(double gamma, bool adobe_primaries) {
  const auto xyz = [](double x, double y, double z) { return "XYZ " + big_endian(4, {0}) + icc_numbers({x, y, z}); };
  const std::string curve =
      "para" + big_endian(4, {0}) + big_endian(2, {gamma > 0 ? 0 : 3, 0}) +
      (gamma > 0 ? icc_numbers({gamma}) : icc_numbers({2.4, 1 / 1.055, 0.055 / 1.055, 1 / 12.92, 0.04045}));
  // The colorants are adapted to D50.
  const std::map<std::string, std::string> tags{
      {"rXYZ", adobe_primaries ? xyz(0.60974, 0.31111, 0.01947) : xyz(0.43607, 0.22249, 0.01392)},
      {"gXYZ", adobe_primaries ? xyz(0.20528, 0.62567, 0.06087) : xyz(0.38515, 0.71687, 0.09708)},
      {"bXYZ", adobe_primaries ? xyz(0.14919, 0.06322, 0.74457) : xyz(0.14307, 0.06061, 0.71410)},
      {"wtpt", xyz(0.9642, 1, 0.82491)},
      {"rTRC", curve},
      {"gTRC", curve},
      {"bTRC", curve}};
  std::string table = big_endian(4, {std::ssize(tags)});
  std::string data;
  const std::int64_t data_at = 132 + 12 * std::ssize(tags);
  for (const auto& [name, value] : tags) {
    table += name + big_endian(4, {data_at + std::ssize(data), std::ssize(value)});
    data += value;
  }
  std::string head = big_endian(4, {data_at + std::ssize(data), 0, 0x04300000}) + "mntrRGB XYZ " +
                     std::string(12, '\0') + "acsp" + std::string(28, '\0') + icc_numbers({0.9642, 1, 0.82491});
  head.resize(128);
  return head + table + data;
}

}  // namespace chorus::test
