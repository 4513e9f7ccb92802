#include "hw/src/files/frame_file.hpp"

#include <bit>

#include <fmt/format.h>
#include <unistd.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/mapped_file.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/settings/value.hpp"
#include "hw/internal/raw_guess.hpp"
#include "hw/src/devices/unused_keys.hpp"
#include "hw/src/formats/dng.hpp"
#include "hw/src/formats/primaries.hpp"
#include "hw/src/formats/rkraw.hpp"
#include "hw/src/formats/shaped_image.hpp"
#include "hw/src/formats/tiff_tags.hpp"

namespace chorus {
namespace {

std::string extension_of(const std::filesystem::path& path) { return lower_case(path.extension().string()); }

bool has_extension(const std::filesystem::path& path, std::initializer_list<std::string_view> extensions) {
  return std::ranges::count(extensions, extension_of(path)) > 0;
}

/// Such files are indexed without being opened, which saves time in a long sequence.
bool names_png_or_jpeg(const std::filesystem::path& path) { return has_extension(path, {".png", ".jpg", ".jpeg"}); }

bool names_a_picture(const std::filesystem::path& path) {
  return names_png_or_jpeg(path) || has_extension(path, {".bmp", ".tif", ".tiff", ".pgm", ".ppm", ".pnm"});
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

// Whether a file has a header. One that is unreadable, or too short for any frame, counts: then its real fault is
// reported and not missing keys, and the rest of its sequence may still have headers.
bool describes_itself(const std::filesystem::path& path) {
  constexpr std::size_t smallest_frame = 64;
  if (names_a_picture(path) || has_extension(path, {".rkraw", ".dng"})) {
    return true;
  }
  try {
    const MappedFile file(path);
    const std::string_view bytes = file.bytes();
    return bytes.size() < smallest_frame || has_tiff_header(bytes) || is_rkraw(bytes) || is_picture(bytes);
  } catch (const InputError&) {
    return true;
  }
}

/// `plain` says that the file's length is whole frames as the keys describe them.
FileFrame::Kind kind_of_file(const std::filesystem::path& path, std::string_view bytes, bool plain) {
  using Kind = FileFrame::Kind;
  const bool named = names_a_picture(path);
  // Plain pixels may happen to begin like a header. So their length counts for more, unless the name agrees with that.
  if (plain && !has_extension(path, {".rkraw", ".dng"}) && !(named && (is_picture(bytes) || has_tiff_header(bytes)))) {
    return Kind::headerless;
  }
  if (has_tiff_header(bytes) && (is_camera_raw(bytes) || has_extension(path, {".dng"}))) {
    return Kind::dng;
  }
  if (is_rkraw(bytes)) {
    return Kind::rkraw;
  }
  if (named || is_picture(bytes)) {
    return Kind::picture;
  }
  return has_extension(path, {".dng"}) ? Kind::dng : Kind::headerless;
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

void read_picture_colour_keys(Section& section, PictureKeys& keys) {
  Transfer transfer = Transfer::srgb;
  if (section.choice({"transfer", "The curve of the pictures' codes. It overrules their tags and ICC profiles."},
                     transfer,
                     {{"srgb", Transfer::srgb},
                      {"bt709", Transfer::srgb},
                      {"linear", Transfer::linear},
                      {"hlg", Transfer::hlg},
                      {"pq", Transfer::pq}})) {
    keys.transfer = transfer;
  }
  int primaries = bt709_primaries;
  if (section.choice({"primaries", "The pictures' red, green and blue. It overrules their tags and ICC profiles."},
                     primaries, {{"bt709", bt709_primaries}, {"bt2020", bt2020_primaries}, {"p3", p3_primaries}})) {
    keys.primaries = primaries_numbered(primaries);
  }
}

/// Refuses a file without a header whose name shows that asking for the keys of Bayer frames would mislead.
bool refuse_other_than_bayer(Section& source, const std::filesystem::path& path) {
  if (source.has("bayer") || source.has("format")) {
    return false;
  }
  if (has_extension(path, {".mp4", ".mov", ".mkv", ".webm", ".avi", ".ts", ".h264", ".h265", ".mjpeg", ".y4m"})) {
    source.refuse("path", "is a clip, which needs type = \"gstreamer\"");
    return true;
  }
  if (has_extension(path, {".yuv"})) {
    source.refuse("path", R"(has no header; give size, and a format such as "i420" or "nv12")");
    return true;
  }
  return false;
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

FrameFileReader::FrameFileReader(Section& source, const std::filesystem::path& sample, int exposures)
    : given_(raw_layout_named(extension_of(sample).erase(0, 1))) {
  // A picture may have these keys from `[defaults]`, so they are warned of and not refused.
  source.when(true, "raw and YUV files", [&](Section& s) {
    read_raw_layout(s, given_, !s.describing() && !describes_itself(sample) && !refuse_other_than_bayer(s, sample));
    read_assumed_exposure(s, assumed_exposure_);
  });
  source.when(true, "picture files", [&](Section& s) { read_picture_colour_keys(s, picture_keys_); });
  ImageFormat& format = given_.format;
  format.exposures = format.is_yuv() ? 1 : exposures;
  described_ = format.bits > 0 && format.size.area() > 0 && (format.is_yuv() || source.has("bayer"));
  if (!format.is_yuv() && source.has("bayer")) {
    picture_keys_.mosaic = {format.bayer, format.size, format.bits, given_.aligned_high};
  }
}

std::vector<FileFrame> FrameFileReader::index(const std::filesystem::path& path) const {
  using Kind = FileFrame::Kind;
  if (names_png_or_jpeg(path)) {
    return {{path, Kind::picture}};
  }
  std::vector<FileFrame> frames;
  with_file_bytes(path, [&](std::string_view bytes) {
    if (bytes.empty()) {
      throw InputError("is empty");
    }
    const Kind kind = kind_of_file(path, bytes, described_ && bytes.size() % given_.bytes() == 0);
    if (kind == Kind::picture || kind == Kind::dng) {
      frames.push_back({path, kind});
      return;
    }
    if (kind == Kind::headerless && !described_) {
      throw InputError(given_.format.is_yuv() ? "has no header; give size"
                                              : "has no RK-RAW header; for plain pixels, give size, bits and bayer");
    }
    for (StoredFrame& frame : kind == Kind::rkraw ? index_rkraw(bytes, given_) : index_headerless(bytes, given_)) {
      if (frame.offsets.empty()) {
        frames.push_back(
            {.path = path,
             .damage = fmt::format("{}: frame {} {}", printable(path.string()), frames.size(), frame.damage)});
      } else {
        frames.push_back({path, kind, std::move(frame)});
      }
    }
  });
  return frames;
}

Exposure FrameFileReader::read(const FileFrame& frame, Image& image, FrameNotes* notes) const {
  using Kind = FileFrame::Kind;
  Exposure exposure = frame.stored.exposure.value_or(assumed_exposure_);
  FrameNotes found;
  if (frame.kind == Kind::damaged) {
    throw InputError(frame.damage);
  }
  if (frame.kind == Kind::picture) {
    found = {read_picture_file(frame.path, picture_keys_, image)};
  } else if (frame.kind == Kind::dng) {
    with_file_bytes(frame.path, [&](std::string_view bytes) {
      const DecodedDng dng = decode_dng(bytes);
      convert_pixels(dng.frame.image, shaped_image(image, dng.frame.image.format()));
      exposure = dng.frame.exposure;
      found = {{.tag = dng.tag, .warnings = dng.frame.warnings}, dng.frame.levels};
    });
  } else {
    naming_file(frame.path,
                [&] { read_stored(frame.path, frame.stored, shaped_image(image, frame.stored.layout.format)); });
  }
  if (notes != nullptr) {
    *notes = std::move(found);
  }
  return exposure;
}

void FrameFileReader::warn_of_unused_keys(const Section& source, const FileFrame& first, int stored_bits,
                                          SourceInfo& info) const {
  using Kind = FileFrame::Kind;
  const auto unused = [&](std::initializer_list<const char*> keys, const char* reason) {
    warn_of_unused(source, keys, reason, info.warnings);
  };
  const RawLayout& stored = first.stored.layout;
  if (info.format.layout == PixelLayout::rgb) {
    return unused({"format", "size", "bits", "bayer", "packing", "align", "endian", "stride", "yuv_matrix", "yuv_range",
                   "hdr_ratio"},
                  "reads pictures");
  }
  unused({"transfer", "primaries"}, info.format.is_yuv() ? "reads YUV" : "reads raw frames");
  if (info.format.layout != PixelLayout::bayer) {
    return unused({"bits", "bayer", "packing", "align", "endian", "hdr_ratio"}, "reads YUV");
  }
  unused({"yuv_matrix", "yuv_range"}, "reads raw frames");
  if (first.kind == Kind::dng || first.stored.exposure) {
    unused({"exposure_us", "analog_gain", "hdr_ratio"}, "reads files that state their exposure");
  } else if (info.format.exposures == 1) {
    unused({"hdr_ratio"}, "has one exposure in each frame");
  }
  if (first.kind == Kind::picture) {
    unused({"packing", "endian", "stride"}, "reads raw frames from pictures");
    if (info.format.bits == stored_bits) {
      unused({"align"}, "has pixels that fill their samples");
    }
    return;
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
  FrameNotes notes;
  info.fixed_exposure = read(frame, image, &notes);
  info.format = image.format();
  info.levels = notes.levels;
  if (info.format.layout == PixelLayout::bayer) {
    refuse_contradictions(source, given_.format, info.format);
  }
  warn_of_unused_keys(source, frame, notes.stored_bits, info);
  if (greens_look_misplaced(image)) {
    info.warnings.emplace_back("has frames whose greens seem to lie on the other diagonal; check source.bayer");
  }
  // Few sensors have 16 bits, and many programs store fewer in a word without saying so.
  if (const auto used = static_cast<int>(std::bit_width(notes.highest_code));
      notes.stored_bits == 16 && info.format.bits == 16 && !source.has("bits") && used > 0 && used <= 14) {
    notes.warnings.push_back(fmt::format("uses only {} of its 16 bits; give source.bits", used));
  }
  for (const std::string& warning : notes.warnings) {
    info.warnings.push_back(fmt::format("reads {}, which {}", printable(frame.path.filename().string()), warning));
  }
  return {std::make_shared<const Image>(std::move(image)), std::move(info), notes.tag, std::move(notes.warnings)};
}

std::vector<std::string> FrameFileReader::FirstFrame::news_in(const FrameNotes& later) const {
  std::vector<std::string> news = later.warnings;
  std::erase_if(news, [&](const std::string& warning) { return std::ranges::count(file_warnings, warning) > 0; });
  // A camera that looks straight down tags its pictures at random. In a rig it has not turned.
  if (later.tag != tag) {
    news.emplace_back("has another orientation tag than the first file; that one's holds for all");
  }
  return news;
}

}  // namespace chorus
