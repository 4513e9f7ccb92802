#include "hw/src/framing/framing_keys.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "core/internal/base/image_checks.hpp"
#include "core/internal/geometry/optics_settings.hpp"
#include "hw/src/devices/unused_keys.hpp"
#include "hw/src/framing/framed_source.hpp"

namespace chorus {
namespace {

std::optional<PixelRectangle> read_source_crop(Section& section) {
  std::vector<double> given;
  if (!section.numbers({"crop",
                        "[x, y, width, height] in pixels. Cameras that crop the same source share it; see "
                        "docs/framing.md."},
                       given, {4, 4}, {0, frame_side.high})) {
    return std::nullopt;
  }
  if (std::min(given[2], given[3]) < frame_side.low ||
      std::ranges::any_of(given, [](double value) { return value != std::floor(value); })) {
    section.refuse("crop", fmt::format("must be [x, y, width, height] in whole pixels, and at least {0}×{0} in size",
                                       frame_side.low));
    return std::nullopt;
  }
  const auto pixels = [&](std::size_t index) { return static_cast<int>(given[index]); };
  return PixelRectangle{pixels(0), pixels(1), {pixels(2), pixels(3)}};
}

Orientation read_mounting(Section& section) {
  int degrees = 0;
  if (section.integer({"rotate", "Turns the frames clockwise by 90, 180 or 270 degrees, after `crop`."}, degrees,
                      {-270, 270}) &&
      degrees % 90 != 0) {
    section.refuse("rotate", "must be 0, 90, 180 or 270; any other angle belongs in the pose");
  }
  bool mirror = false;
  section.flag({"mirror", "Swaps left and right after `rotate`, as a reversing camera needs."}, mirror);
  return combined({.quarter_turns = (degrees / 90 + 4) % 4}, {.mirror = mirror});
}

/// Such as "a turn of 90° clockwise".
std::string describe_tag(Orientation tag) {
  if (tag.quarter_turns == 0) {
    return "a mirror image";
  }
  return fmt::format("{}a turn of {}°{}", tag.mirror ? "a mirror image and " : "", 90 * tag.quarter_turns,
                     tag.quarter_turns == 2 ? "" : " clockwise");
}

// The tolerance is that with which a rig checks its lenses.
bool lens_fits_shape(const Lens& lens, Size frame) {
  constexpr double tolerance = 0.02;
  if (lens.size.area() == 0) {
    // All that is known is whether the principal point lies further across than down.
    return (lens.cx > lens.cy) == (frame.width > frame.height);
  }
  return std::abs(static_cast<double>(lens.size.width) * frame.height / lens.size.height / frame.width - 1) < tolerance;
}

/// Why `auto` does not apply a tag, if it does not. A rig that was written for the stored frames must keep them.
std::optional<std::string> reason_against_tag(const FramingKeys& keys, const CameraSpec& camera,
                                              const ImageFormat& stored, Orientation tag) {
  // A rectangle is measured in the picture that a viewer shows, and all else that the rig says is about that part.
  if (keys.crop) {
    return std::nullopt;
  }
  if (broken_rule(turned_format(stored, tag))) {
    return "its frames have a side of odd length";
  }
  if (camera.lens) {
    const bool fits_upright = lens_fits_shape(*camera.lens, turned_size(stored.size, combined(tag, keys.orientation)));
    const bool fits_stored = lens_fits_shape(*camera.lens, turned_size(stored.size, keys.orientation));
    if (fits_upright == fits_stored) {
      return "lens.size cannot tell whether the lens was calibrated with it";
    }
    if (fits_stored) {
      return "lens.size fits the frames without it";
    }
    // With a pose the stored shape would be refused, so the rig's regions cannot be meant for it.
    if (camera.pose) {
      return std::nullopt;
    }
  }
  if (camera.has_frame_regions) {
    return "the rig names places in its frames, which would move";
  }
  return std::nullopt;
}

/// The tag if it applies, and otherwise no turn at all.
Orientation tag_in_force(const Section& section, const FramingKeys& keys, const CameraSpec& camera,
                         const OpenedInput& input, std::vector<std::string>& warnings) {
  if (input.tag == Orientation{}) {
    warn_of_unused(section, {"orientation_tag"}, "has no tag that turns or mirrors its frames", warnings);
    return {};
  }
  if (keys.tag != FramingKeys::Tag::automatic) {
    return keys.tag == FramingKeys::Tag::honour ? input.tag : Orientation{};
  }
  const std::string has_tag = "has an orientation tag that asks for " + describe_tag(input.tag);
  if (const auto reason = reason_against_tag(keys, camera, input.source->info().format, input.tag)) {
    warnings.push_back(
        fmt::format(R"({}, which is ignored since {}; set source.orientation_tag to "honour" for the picture )"
                    R"(that players and OpenCV show, or to "ignore")",
                    has_tag, *reason));
    return {};
  }
  warnings.push_back(has_tag +
                     R"(, which is honoured; set source.orientation_tag to "honour" or "ignore" to settle it)");
  return input.tag;
}

/// The rule that a rectangle of the frame, as the tag shows it, breaks.
std::optional<std::string> broken_crop_rule(const PixelRectangle& given, const ImageFormat& stored, Orientation tag) {
  const Size frame = turned_size(stored.size, tag);
  if (given.left + given.size.width > frame.width || given.top + given.size.height > frame.height) {
    return fmt::format("must lie within the frames of {}×{}{}, as [x, y, width, height]", frame.width, frame.height,
                       frame == stored.size ? "" : " that the orientation tag gives");
  }
  const PixelRectangle crop = stored_rectangle(given, stored.size, tag);
  const bool even_columns = crop.left % 2 == 0 && crop.size.width % 2 == 0;
  const bool even_rows = crop.top % 2 == 0 && crop.size.height % 2 == 0;
  if (is_422(stored.layout) && !even_columns) {
    return fmt::format("must have an even {}, since two pixels share their colour in {}",
                       ScanOrder(tag).by_columns ? "y and height" : "x and width", to_string(stored));
  }
  if (stored.is_yuv() && !is_422(stored.layout) && !(even_columns && even_rows)) {
    return fmt::format("must have even numbers, since two by two pixels share their colour in {}", to_string(stored));
  }
  if (stored.layout == PixelLayout::bayer && (crop.size.width % 2 != 0 || crop.size.height % 2 != 0)) {
    return "must have an even width and height, since raw frames are made of two by two pixels";
  }
  return std::nullopt;
}

}  // namespace

FramingKeys read_framing_keys(Section& section) {
  using Tag = FramingKeys::Tag;
  FramingKeys keys;
  section.choice({"orientation_tag",
                  "Whether an EXIF or rotation tag turns the frames upright, ahead of `crop`. `auto` honours it unless "
                  "the rig may have been written for the stored frames."},
                 keys.tag, {{"auto", Tag::automatic}, {"honour", Tag::honour}, {"ignore", Tag::ignore}});
  keys.crop = read_source_crop(section);
  keys.orientation = read_mounting(section);
  return keys;
}

std::shared_ptr<const Source> apply_framing_keys(Section& section, const FramingKeys& keys, const CameraSpec& camera,
                                                 const OpenedInput& input) {
  const ImageFormat& stored = input.source->info().format;
  std::vector<std::string> warnings;
  const Orientation tag = tag_in_force(section, keys, camera, input, warnings);
  Framing framing{{.size = stored.size}, combined(tag, keys.orientation)};
  if (keys.crop) {
    if (const auto rule = broken_crop_rule(*keys.crop, stored, tag)) {
      section.refuse("crop", *rule);
      return nullptr;
    }
    framing.crop = stored_rectangle(*keys.crop, stored.size, tag);
  }
  if (framing.orientation != Orientation{} && broken_rule(framed_format(stored, framing))) {
    const char* key = keys.orientation.quarter_turns != 0 ? "rotate" : section.has("crop") ? "crop" : "orientation_tag";
    section.refuse(key, fmt::format("needs an even width and height to turn {}; source.crop can take a row off",
                                    to_string(cropped_format(stored, framing.crop))));
    return nullptr;
  }
  return framed_source(input.source, framing, warnings);
}

}  // namespace chorus
