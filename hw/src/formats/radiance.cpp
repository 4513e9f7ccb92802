#include "hw/src/formats/radiance.hpp"

#include <fmt/core.h>
#include <stb_image.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
#include "hw/internal/codecs.hpp"

namespace chorus {

HdrPicture read_radiance(const std::filesystem::path& path) {
  constexpr std::size_t most_pixels = std::size_t{16384} * 8192;
  const auto refusal = [&](std::string_view why) {
    return InputError(fmt::format("{}: {}", printable(path.string()), why));
  };
  std::string bytes = read_file(path, largest_frame_file);
  // At the end of its input stb reads zeros, and loops on them for ever. After these bytes it gives up instead.
  bytes.append(std::size_t{1} << 17, '\xFF');
  const auto* data = reinterpret_cast<const stbi_uc*>(bytes.data());
  const auto length = static_cast<int>(bytes.size());
  HdrPicture picture;
  Size& size = picture.size;
  if (stbi_is_hdr_from_memory(data, length) == 0 ||
      stbi_info_from_memory(data, length, &size.width, &size.height, nullptr) == 0) {
    throw refusal("is not a Radiance HDR picture");
  }
  if (size.width < 2 || size.height < 2 || size.area() > most_pixels) {
    throw refusal("must have between 2×2 and 16384×8192 pixels");
  }
  const std::unique_ptr<float, decltype(&stbi_image_free)> values(
      stbi_loadf_from_memory(data, length, &size.width, &size.height, nullptr, 3), stbi_image_free);
  if (!values) {
    throw refusal("is damaged or cut short");
  }
  picture.pixels.reserve(size.area());
  for (const float* value = values.get(); picture.pixels.size() < size.area(); value += 3) {
    picture.pixels.push_back({value[0], value[1], value[2]});
  }
  return picture;
}

}  // namespace chorus
