#include "hw/src/formats/icc.hpp"

#include <algorithm>
#include <array>
#include <deque>
#include <memory>
#include <mutex>
#include <vector>

#if CHORUS_WITH_LCMS
#include <lcms2.h>
#endif

namespace chorus {

#if CHORUS_WITH_LCMS
namespace {

using IccProfile = std::unique_ptr<void, decltype(&cmsCloseProfile)>;
using IccTransform = std::shared_ptr<void>;

/// Null if the profile is damaged, or is for other channels.
IccTransform icc_transform(cmsHPROFILE profile, int channels, std::size_t sample_bytes) {
  const IccProfile srgb(cmsCreate_sRGBProfile(), cmsCloseProfile);
  const int space = channels == 1 ? PT_GRAY : channels == 3 ? PT_RGB : PT_CMYK;
  const auto format =
      static_cast<cmsUInt32Number>(COLORSPACE_SH(space) | CHANNELS_SH(channels) | BYTES_SH(sample_bytes));
  // Except for 8-bit RGB, an optimised transform is a coarse table, which is wrong by many steps in the shadows.
  const cmsUInt32Number exact = sample_bytes == 2 || channels == 1 ? cmsFLAGS_NOOPTIMIZE : 0;
  cmsHTRANSFORM made = srgb ? cmsCreateTransform(profile, format, srgb.get(), TYPE_RGB_8, INTENT_RELATIVE_COLORIMETRIC,
                                                 cmsFLAGS_NOCACHE | cmsFLAGS_BLACKPOINTCOMPENSATION | exact)
                            : nullptr;
  return made != nullptr ? IccTransform(made, cmsDeleteTransform) : nullptr;
}

/// The many sRGB profiles in use differ only in their rounding, which may move a code by one step.
bool is_as_good_as_srgb(cmsHPROFILE profile, int channels) {
  const IccTransform transform = icc_transform(profile, channels, 2);
  const auto keeps = [&](std::array<int, 3> codes) {
    std::array<std::uint16_t, 3> samples{};
    std::ranges::transform(codes, samples.begin(), [](int code) { return static_cast<std::uint16_t>(257 * code); });
    std::array<std::uint8_t, 3> srgb{};
    cmsDoTransform(transform.get(), samples.data(), srgb.data(), 1);
    return std::ranges::equal(codes, srgb, [](int a, int b) { return std::abs(a - b) <= 1; });
  };
  for (int grey = 0; grey <= 255; grey += 5) {
    if (!transform || !keeps({grey, grey, grey})) {
      return false;
    }
  }
  return channels == 1 || (keeps({224, 64, 64}) && keeps({64, 224, 64}) && keeps({64, 64, 224}));
}

IccConversion make_icc_conversion(const std::string& bytes, int channels, std::size_t sample_bytes) {
  const IccProfile profile(cmsOpenProfileFromMem(bytes.data(), static_cast<cmsUInt32Number>(bytes.size())),
                           cmsCloseProfile);
  // Grey pictures often carry an RGB profile.
  const bool grey_as_rgb = channels == 1 && profile && cmsGetColorSpace(profile.get()) == cmsSigRgbData;
  const int taken = grey_as_rgb ? 3 : channels;
  if (profile && taken < 4 && is_as_good_as_srgb(profile.get(), taken)) {
    return {};
  }
  const IccTransform transform = profile ? icc_transform(profile.get(), taken, sample_bytes) : nullptr;
  if (!transform) {
    return {.warning = "has an ICC profile that is damaged or does not fit its pixels, and is not honoured"};
  }
  return {[transform, grey_as_rgb, sample_bytes](const void* samples, std::uint8_t* srgb, std::size_t pixels) {
    std::vector<std::uint8_t> tripled(grey_as_rgb ? 3 * pixels * sample_bytes : 0);
    for (std::size_t i = 0; i < tripled.size() / sample_bytes; ++i) {
      std::copy_n(static_cast<const std::uint8_t*>(samples) + i / 3 * sample_bytes, sample_bytes,
                  &tripled[i * sample_bytes]);
    }
    cmsDoTransform(transform.get(), grey_as_rgb ? tripled.data() : samples, srgb, static_cast<cmsUInt32Number>(pixels));
  }};
}

}  // namespace

bool can_honour_icc() { return true; }

IccConversion icc_conversion(const std::string& profile, int channels, std::size_t sample_bytes) {
  struct Kept {
    std::string profile;
    int channels;
    std::size_t sample_bytes;
    IccConversion conversion;
  };
  constexpr std::size_t most_kept = 8;
  static std::mutex mutex;
  static std::deque<Kept> kept;
  const std::scoped_lock lock(mutex);
  for (const Kept& each : kept) {
    if (each.channels == channels && each.sample_bytes == sample_bytes && each.profile == profile) {
      return each.conversion;
    }
  }
  if (kept.size() == most_kept) {
    kept.pop_front();
  }
  kept.push_back({profile, channels, sample_bytes, make_icc_conversion(profile, channels, sample_bytes)});
  return kept.back().conversion;
}
#else
bool can_honour_icc() { return false; }

IccConversion icc_conversion(const std::string& profile, int /*channels*/, std::size_t /*sample_bytes*/) {
  using namespace std::string_view_literals;
  // A profile names itself in ASCII or in UTF-16.
  const bool srgb = profile.find("sRGB") != std::string::npos || profile.find("\0s\0R\0G\0B"sv) != std::string::npos;
  return {.warning = srgb ? "" : "has an ICC profile, which is not honoured: this Chorus was built without Little CMS"};
}
#endif

}  // namespace chorus
