#include "hw/src/formats/radiance.hpp"

#include <fmt/core.h>
#include <stb_image.h>

#include "core/internal/base/bytes.hpp"
#include "core/internal/base/mapped_file.hpp"
#include "core/internal/base/text.hpp"
#include "hw/internal/codecs.hpp"

namespace chorus {
namespace {

/// Steps over one row, whose four components are run-length coded one after the other. Returns whether it is sound.
bool skip_radiance_row(std::string_view bytes, std::size_t& at, int width) {
  const std::string start{2, 2, static_cast<char>(width >> 8), static_cast<char>(width & 0xFF)};
  if (!bytes.substr(at).starts_with(start)) {
    return false;
  }
  at += start.size();
  for (int component = 0; component < 4; ++component) {
    for (int left = width; left > 0;) {
      const int code = at < bytes.size() ? number_at<std::uint8_t>(bytes, at) : 0;
      const int count = code > 128 ? code - 128 : code;
      at += 1 + (code > 128 ? 1 : count);
      if (count == 0 || count > left || at > bytes.size()) {
        return false;
      }
      left -= count;
    }
  }
  return true;
}

/// stb takes the memory for a picture first, and then makes up what is missing or loops on it for ever.
bool has_all_radiance_rows(std::string_view bytes, Size size) {
  // An empty line ends the header, and a line with the size follows.
  const std::size_t header_end = bytes.find("\n\n");
  std::size_t at = header_end == std::string_view::npos ? header_end : bytes.find('\n', header_end + 2);
  if (at == std::string_view::npos || bytes.substr(0, at).find('\0') != std::string_view::npos) {
    return false;
  }
  const std::string_view pixels = bytes.substr(++at);
  const bool coded = size.width >= 8 && size.width < 32768 && pixels.size() > 2 && pixels.starts_with("\2\2") &&
                     number_at<std::uint8_t>(pixels, 2) < 128;
  for (int y = 0; coded && y < size.height; ++y) {
    if (!skip_radiance_row(bytes, at, size.width)) {
      return false;
    }
  }
  return coded || pixels.size() >= 4 * size.area();
}

}  // namespace

HdrPicture read_radiance(const std::filesystem::path& path) {
  constexpr std::size_t most_pixels = std::size_t{16384} * 8192;
  const auto refusal = [&](std::string_view why) {
    return InputError(fmt::format("{}: {}", printable(path.string()), why));
  };
  const MappedFile file(path);
  const std::string_view bytes = file.bytes();
  if (bytes.size() > largest_frame_file) {
    throw refusal(fmt::format("has {} bytes, and may have at most {}", bytes.size(), largest_frame_file));
  }
  const auto* data = reinterpret_cast<const stbi_uc*>(bytes.data());
  const auto length = static_cast<int>(bytes.size());
  HdrPicture picture;
  Size& size = picture.size;
  if (bytes.empty() || stbi_is_hdr_from_memory(data, length) == 0 ||
      stbi_info_from_memory(data, length, &size.width, &size.height, nullptr) == 0) {
    throw refusal("is not a Radiance HDR picture");
  }
  if (size.width < 2 || size.height < 2 || size.area() > most_pixels) {
    throw refusal("must have between 2×2 and 16384×8192 pixels");
  }
  if (!has_all_radiance_rows(bytes, size)) {
    throw refusal("is damaged or cut short");
  }
  const std::unique_ptr<float, decltype(&stbi_image_free)> values(
      stbi_loadf_from_memory(data, length, &size.width, &size.height, nullptr, 3), stbi_image_free);
  if (!values) {
    throw refusal(fmt::format("cannot be read: {}", stbi_failure_reason()));
  }
  picture.pixels.reserve(size.area());
  for (const float* value = values.get(); picture.pixels.size() < size.area(); value += 3) {
    picture.pixels.push_back({value[0], value[1], value[2]});
  }
  return picture;
}

}  // namespace chorus
