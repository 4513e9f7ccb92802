#include "hw/src/files/frame_file.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/mapped_file.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/settings/value.hpp"
#include "hw/internal/codecs.hpp"
#include "hw/internal/raw_guess.hpp"
#include "hw/src/devices/unused_keys.hpp"
#include "hw/src/formats/dng.hpp"
#include "hw/src/formats/rkraw.hpp"

namespace chorus {
namespace {

std::string extension_of(const std::filesystem::path& path) { return lower_case(path.extension().string()); }

bool names_a_picture(const std::filesystem::path& path) {
  const std::string extension = extension_of(path);
  return extension == ".png" || extension == ".jpg" || extension == ".jpeg";
}

PixelLayout layout_named_by(const std::filesystem::path& path) {
  const std::string extension = extension_of(path);
  for (const auto& [name, layout] : {std::pair{".nv12", PixelLayout::nv12},
                                     {".yuyv", PixelLayout::yuyv},
                                     {".uyvy", PixelLayout::uyvy},
                                     {".i420", PixelLayout::i420}}) {
    if (extension == name) {
      return layout;
    }
  }
  return PixelLayout::bayer;
}

bool is_tiff(std::string_view bytes) {
  using namespace std::string_view_literals;
  return bytes.starts_with("II*\0"sv) || bytes.starts_with("MM\0*"sv);
}

/// Puts a file's name in front of any refusal that `work` throws.
template <typename Work>
void naming_file(const std::filesystem::path& path, Work work) {
  try {
    work();
  } catch (const InputError& error) {
    const std::string name = printable(path.string());
    throw InputError(std::string_view(error.what()).starts_with(name) ? error.what()
                                                                      : fmt::format("{}: {}", name, error.what()));
  }
}

template <typename Read>
void with_file_bytes(const std::filesystem::path& path, Read read) {
  naming_file(path, [&] { read(MappedFile(path).bytes()); });
}

// Whether a file has a header. An unreadable one counts, so that its real fault is reported and not missing keys.
bool describes_itself(const std::filesystem::path& path) {
  try {
    const MappedFile file(path);
    return is_tiff(file.bytes()) || is_rkraw(file.bytes()) || extension_of(path) == ".rkraw" ||
           extension_of(path) == ".dng";
  } catch (const InputError&) {
    return true;
  }
}

void check_same_format(const ImageFormat& format, const ImageFormat& first) {
  if (format != first) {
    throw InputError(
        fmt::format("has a frame of {}, but its sequence began with {}", to_string(format), to_string(first)));
  }
}

/// Reads a frame that needs no unpacking straight into a packed image. That costs half as much as mapping its file.
void read_verbatim(const std::filesystem::path& path, const StoredFrame& stored, Image& frame) {
  const File file = open_input(path);
  const auto bytes = static_cast<ssize_t>(stored.layout.bytes());
  for (int exposure = 0; exposure < std::ssize(stored.offsets); ++exposure) {
    const auto offset = static_cast<off_t>(stored.offsets[exposure]);
    if (pread(fileno(file.get()), frame.plane_row(exposure, 0), stored.layout.bytes(), offset) != bytes) {
      throw InputError(printable(path.string()) + ": has become shorter since it was opened, or cannot be read");
    }
  }
}

void read_stored(const std::filesystem::path& path, const StoredFrame& stored, Image& frame) {
  const RawLayout& layout = stored.layout;
  if (layout.verbatim() && frame.packed()) {
    return read_verbatim(path, stored, frame);
  }
  with_file_bytes(path, [&](std::string_view bytes) {
    for (int exposure = 0; exposure < std::ssize(stored.offsets); ++exposure) {
      if (stored.offsets[exposure] + layout.bytes() > bytes.size()) {
        throw InputError("has become shorter since it was opened");
      }
      unpack(layout, reinterpret_cast<const std::uint8_t*>(&bytes[stored.offsets[exposure]]), frame, exposure);
    }
  });
}

/// Reads the exposure that is assumed for files that do not state theirs.
void read_assumed_exposure(Section& section, Exposure& exposure) {
  double microseconds = to_seconds(exposure.time) * 1e6;
  section.number({"exposure_us", "The shutter time that took the frames, unless they say."}, microseconds, {1, 1e7});
  section.number({"analog_gain", "The analogue gain that took the frames, unless they say."}, exposure.analog_gain,
                 {0.1, 1e5});
  double ratio = 16;
  section.number({"hdr_ratio", "The ratio between the exposures of an HDR frame, unless it says."}, ratio, {1, 256});
  exposure.time = Seconds{microseconds * 1e-6};
  exposure.short_times = {exposure.time / ratio, exposure.time / (ratio * ratio)};
}

void refuse_contradictions(Section& source, const ImageFormat& given, const ImageFormat& found) {
  constexpr std::array orders{"RGGB", "GRBG", "GBRG", "BGGR", "mono"};
  for (const auto& [key, same] : {std::pair{"size", given.size == found.size},
                                  {"bits", given.bits == found.bits},
                                  {"bayer", given.bayer == found.bayer}}) {
    if (source.has(key) && !same) {
      source.refuse(key, fmt::format("contradicts the file's own header: {}×{}, {} bits, {}", found.size.width,
                                     found.size.height, found.bits, orders.at(static_cast<std::size_t>(found.bayer))));
    }
  }
}

}  // namespace

FrameFileReader::FrameFileReader(Section& source, const std::filesystem::path& sample, int exposures) {
  given_.format.layout = layout_named_by(sample);
  // A picture may have these keys from `[defaults]`, so they are warned of and not refused.
  const bool picture = names_a_picture(sample);
  source.when(true, "raw and YUV files", [&](Section& s) {
    read_raw_layout(s, given_, !s.describing() && !picture && !describes_itself(sample));
    read_assumed_exposure(s, assumed_exposure_);
  });
  given_.format.exposures = given_.format.is_yuv() ? 1 : exposures;
}

std::vector<FileFrame> FrameFileReader::index(const std::filesystem::path& path) const {
  using Kind = FileFrame::Kind;
  if (names_a_picture(path)) {
    return {{path, Kind::picture}};
  }
  std::vector<FileFrame> frames;
  with_file_bytes(path, [&](std::string_view bytes) {
    const bool described = given_.format.bits > 0 && given_.format.size.area() > 0;
    // Plain pixels may happen to begin like a header. A file whose length is whole frames is taken as plain.
    const bool plain = described && bytes.size() % given_.bytes() == 0 && extension_of(path) != ".rkraw";
    if (extension_of(path) == ".dng" || (!plain && is_tiff(bytes))) {
      frames.push_back({path, Kind::dng});
      return;
    }
    const bool headed = !plain && is_rkraw(bytes);
    if (!headed && !described) {
      throw InputError("has no RK-RAW header; for plain pixels, give size, bits and bayer");
    }
    for (StoredFrame& frame : headed ? index_rkraw(bytes, given_) : index_headerless(bytes, given_)) {
      frames.push_back({path, headed ? Kind::rkraw : Kind::headerless, std::move(frame)});
    }
  });
  return frames;
}

Exposure FrameFileReader::read(const FileFrame& frame, Image& image) const {
  using Kind = FileFrame::Kind;
  const auto shaped = [&](const ImageFormat& format) -> Image& {
    if (image.planes().empty()) {
      image = Image(format);
    }
    check_same_format(format, image.format());
    return image;
  };
  Exposure exposure = frame.stored.exposure.value_or(assumed_exposure_);
  if (frame.kind == Kind::damaged) {
    throw InputError(frame.damage);
  }
  if (frame.kind == Kind::picture) {
    decode_picture(frame.path, [&](Size size) -> Image& { return shaped({PixelLayout::rgb, size}); });
  } else if (frame.kind == Kind::dng) {
    with_file_bytes(frame.path, [&](std::string_view bytes) {
      const RawFrame decoded = decode_dng(bytes);
      convert_pixels(decoded.image, shaped(decoded.image.format()));
      exposure = decoded.exposure;
    });
  } else {
    naming_file(frame.path, [&] { read_stored(frame.path, frame.stored, shaped(frame.stored.layout.format)); });
  }
  return exposure;
}

void FrameFileReader::warn_of_unused_keys(const Section& source, const FileFrame& first, SourceInfo& info) const {
  using Kind = FileFrame::Kind;
  const auto unused = [&](std::initializer_list<const char*> keys, const char* reason) {
    warn_of_unused(source, keys, reason, info.warnings);
  };
  const RawLayout& stored = first.stored.layout;
  if (first.kind == Kind::picture) {
    return unused({"format", "size", "bits", "bayer", "packing", "align", "endian", "stride", "yuv_matrix", "yuv_range",
                   "hdr_ratio"},
                  "reads PNG or JPEG");
  }
  if (info.format.layout != PixelLayout::bayer) {
    return unused({"bits", "bayer", "packing", "align", "endian", "hdr_ratio"}, "reads YUV");
  }
  unused({"yuv_matrix", "yuv_range"}, "reads raw frames");
  if (first.kind == Kind::dng || first.stored.exposure) {
    unused({"exposure_us", "analog_gain", "hdr_ratio"}, "reads files that state their exposure");
  } else if (info.format.exposures == 1) {
    unused({"hdr_ratio"}, "has one exposure in each frame");
  }
  if (first.kind == Kind::dng) {
    return unused({"packing", "align", "endian", "stride"}, "reads DNG");
  }
  // An RK-RAW header overrules the keys.
  const char* overruled = "reads files whose header says otherwise";
  for (const auto& [key, differs] : {std::pair{"packing", given_.packing != stored.packing},
                                     {"stride", given_.stride != stored.stride},
                                     {"endian", given_.big_endian != stored.big_endian}}) {
    if (differs) {
      unused({key}, overruled);
    }
  }
  warn_of_unused_word_keys(source, stored, info.warnings);
}

FrameFileReader::FirstFrame FrameFileReader::read_first(const FileFrame& frame, Section& source) const {
  using Kind = FileFrame::Kind;
  if (frame.kind == Kind::headerless) {
    with_file_bytes(frame.path, [&](std::string_view bytes) { check_content(bytes, given_); });
  }
  Image image;
  SourceInfo info;
  info.fixed_exposure = read(frame, image);
  info.format = image.format();
  if (frame.kind == Kind::dng) {
    info.levels = decode_dng(MappedFile(frame.path).bytes()).levels;
  }
  if (info.format.layout == PixelLayout::bayer) {
    refuse_contradictions(source, given_.format, info.format);
  }
  warn_of_unused_keys(source, frame, info);
  if (greens_look_misplaced(image)) {
    info.warnings.emplace_back("has frames whose greens seem to lie on the other diagonal; check source.bayer");
  }
  return {std::make_shared<const Image>(std::move(image)), std::move(info)};
}

}  // namespace chorus
