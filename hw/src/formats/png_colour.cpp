#include "hw/src/formats/png_colour.hpp"

#include <cmath>

#include <fmt/core.h>

#include "hw/src/formats/big_endian.hpp"
#include "hw/src/formats/primaries.hpp"

namespace chorus {
namespace {

/// PNG stores gamma and chromaticities as whole numbers of this unit.
constexpr double png_unit = 1e-5;

/// The curve of an ITU-T H.273 code. Returns whether it is known.
bool take_cicp_transfer(int code, ColourTags& tags) {
  switch (code) {
    case 1:  // BT.709 and its equals, which count as sRGB, as they do in clips
    case 6:
    case 14:
    case 15:
    case 4:   // a gamma of 2.2
    case 13:  // sRGB
      return true;
    case 5:
      tags.gamma = 2.8;
      return true;
    case 8:
      tags.gamma = 1;
      return true;
    case 16:
      tags.hdr_curve = Transfer::pq;
      return true;
    case 18:
      tags.hdr_curve = Transfer::hlg;
      return true;
    default:
      return false;
  }
}

/// The tags of a cICP chunk, with a warning if it is not understood.
ColourTags tags_of_cicp(std::string_view chunk) {
  const int primaries = number_at<std::uint8_t>(chunk, 0);
  const int transfer = number_at<std::uint8_t>(chunk, 1);
  const bool full_range = number_at<std::uint8_t>(chunk, 3) != 0;
  ColourTags tags{.primaries = primaries_numbered(primaries)};
  if (!take_cicp_transfer(transfer, tags) || !tags.primaries || !full_range) {
    return {.warning = fmt::format("has a cICP chunk that is not honoured: primaries {}, transfer {}, {} range",
                                   primaries, transfer, full_range ? "full" : "limited")};
  }
  return tags;
}

void take_png_gamma(std::string_view chunk, ColourTags& tags) {
  const double gamma = 1 / (std::max(1U, big_endian_at<std::uint32_t>(chunk, 0)) * png_unit);
  // Writers say 2.2, rounded in various ways, when they mean sRGB. ffmpeg says 1.961 when it means BT.709.
  if (std::abs(gamma - 2.2) < 0.03 || std::abs(gamma - 1.961) < 0.001) {
    return;
  }
  if (gamma < 0.1 || gamma > 10) {
    tags.warning = fmt::format("has a gamma of {:g}, which makes no sense and is not honoured", gamma);
  } else {
    tags.gamma = gamma;
  }
}

}  // namespace

ColourTags colour_tags_of(const PngColourChunks& chunks) {
  ColourTags tags;
  if (chunks.cicp.size() == 4) {
    tags = tags_of_cicp(chunks.cicp);
    if (tags.warning.empty()) {
      return tags;
    }
  }
  tags.icc_profile = chunks.icc_profile;
  if (!chunks.icc_profile.empty() || !chunks.srgb.empty()) {
    return tags;
  }
  if (chunks.gamma.size() == 4) {
    take_png_gamma(chunks.gamma, tags);
  }
  if (chunks.chromaticities.size() == 32) {
    Chromaticities& points = tags.primaries.emplace();
    for (std::size_t i = 0; i < 8; ++i) {
      points.at(i / 2).at(i % 2) = big_endian_at<std::uint32_t>(chunks.chromaticities, 4 * i) * png_unit;
    }
  }
  return tags;
}

}  // namespace chorus
