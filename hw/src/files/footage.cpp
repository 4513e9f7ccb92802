#include "hw/src/files/footage.hpp"

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/mapped_file.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/settings/value.hpp"
#include "hw/internal/codecs.hpp"
#include "hw/internal/raw_guess.hpp"
#include "hw/src/devices/unused_keys.hpp"
#include "hw/src/files/sequence.hpp"
#include "hw/src/formats/dng.hpp"
#include "hw/src/formats/rkraw.hpp"

namespace chorus {
namespace {

std::string extension_of(const std::filesystem::path& path) { return lower_case(path.extension().string()); }

bool names_a_picture(const std::filesystem::path& path) {
  const std::string extension = extension_of(path);
  return extension == ".png" || extension == ".jpg" || extension == ".jpeg";
}

bool is_tiff(std::string_view bytes) {
  using namespace std::string_view_literals;
  return bytes.starts_with("II*\0"sv) || bytes.starts_with("MM\0*"sv);
}

/// Calls `read` with a file's bytes, and puts the file's name in front of any refusal.
template <typename Read>
void with_file_bytes(const std::filesystem::path& path, Read read) {
  try {
    read(MappedFile(path).bytes());
  } catch (const InputError& error) {
    const std::string name = printable(path.string());
    throw InputError(std::string_view(error.what()).starts_with(name) ? error.what()
                                                                      : fmt::format("{}: {}", name, error.what()));
  }
}

// An unreadable file counts too: opening it reports the real fault, which missing keys would only hide.
bool describes_itself(const std::filesystem::path& path) {
  try {
    const MappedFile file(list_sequence(path).front());
    return is_tiff(file.bytes()) || is_rkraw(file.bytes()) || extension_of(path) == ".rkraw" ||
           extension_of(path) == ".dng";
  } catch (const InputError&) {
    return true;
  }
}

void check_same_format(const ImageFormat& format, const ImageFormat& first) {
  if (format != first) {
    throw InputError(fmt::format(
        "has a frame of {}×{} at {} bits, but its sequence began with {}×{} at {} bits, or with another kind",
        format.size.width, format.size.height, format.bits, first.size.width, first.size.height, first.bits));
  }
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

void Footage::index_file(std::size_t file, const RawLayout& given, bool described) {
  const std::filesystem::path& path = files_[file];
  if (names_a_picture(path)) {
    entries_.push_back({file, Kind::picture});
    return;
  }
  with_file_bytes(path, [&](std::string_view bytes) {
    // Plain pixels may happen to begin like a header. They are told apart by filling the file with whole frames.
    const bool plain = described && bytes.size() % given.bytes() == 0 && extension_of(path) != ".rkraw";
    if (extension_of(path) == ".dng" || (!plain && is_tiff(bytes))) {
      entries_.push_back({file, Kind::dng});
      return;
    }
    const bool headed = !plain && is_rkraw(bytes);
    if (!headed && !described) {
      throw InputError("has no RK-RAW header; for plain pixels, give size, bits and bayer");
    }
    for (StoredFrame& frame : headed ? index_rkraw(bytes, given) : index_headerless(bytes, given)) {
      check_same_format(frame.layout.format, (entries_.empty() ? frame : entries_.front().stored).layout.format);
      entries_.push_back({file, Kind::stored, std::move(frame)});
    }
    if (!headed && file == 0) {
      check_content(bytes, given);
    }
  });
}

Exposure Footage::read(std::size_t index, Image& frame) const {
  const Entry& entry = entries_.at(index);
  const auto shaped = [&](const ImageFormat& format) -> Image& {
    check_same_format(format, first_ ? first_->format() : format);
    return frame.format() == format ? frame : frame = Image(format);
  };
  Exposure exposure = entry.stored.exposure.value_or(info_.fixed_exposure);
  if (entry.kind == Kind::picture) {
    decode_picture(files_[entry.file], [&](Size size) -> Image& { return shaped({PixelLayout::rgb, size}); });
    return exposure;
  }
  with_file_bytes(files_[entry.file], [&](std::string_view bytes) {
    if (entry.kind == Kind::dng) {
      const RawFrame decoded = decode_dng(bytes);
      convert_pixels(decoded.image, shaped(decoded.image.format()));
      exposure = decoded.exposure;
    }
    const RawLayout& layout = entry.stored.layout;
    for (int plane = 0; plane < std::ssize(entry.stored.offsets); ++plane) {
      if (entry.stored.offsets[plane] + layout.bytes() > bytes.size()) {
        throw InputError("has become shorter since it was opened");
      }
      unpack(layout, reinterpret_cast<const std::uint8_t*>(&bytes[entry.stored.offsets[plane]]), shaped(layout.format),
             plane);
    }
  });
  return exposure;
}

void Footage::warn_of_unused_keys(const Section& source, const RawLayout& given) {
  const auto unused = [&](std::initializer_list<const char*> keys, const char* reason) {
    warn_of_unused(source, keys, reason, info_.warnings);
  };
  const Entry& first = entries_.front();
  const RawLayout& stored = first.stored.layout;
  if (first.kind == Kind::picture) {
    return unused({"format", "size", "bits", "bayer", "packing", "align", "endian", "stride", "yuv_matrix", "yuv_range",
                   "hdr_ratio"},
                  "reads PNG or JPEG");
  }
  if (info_.format.layout != PixelLayout::bayer) {
    return unused({"bits", "bayer", "packing", "align", "endian", "hdr_ratio"}, "reads YUV");
  }
  unused({"yuv_matrix", "yuv_range"}, "reads raw frames");
  if (first.kind == Kind::dng || first.stored.exposure) {
    unused({"exposure_us", "analog_gain", "hdr_ratio"}, "reads files that state their exposure");
  } else if (info_.format.exposures == 1) {
    unused({"hdr_ratio"}, "has one exposure in each frame");
  }
  if (first.kind == Kind::dng) {
    return unused({"packing", "align", "endian", "stride"}, "reads DNG");
  }
  // An RK-RAW header overrules the keys.
  const char* overruled = "reads files whose header says otherwise";
  for (const auto& [key, differs] : {std::pair{"packing", given.packing != stored.packing},
                                     {"stride", given.stride != stored.stride},
                                     {"endian", given.big_endian != stored.big_endian}}) {
    if (differs) {
      unused({key}, overruled);
    }
  }
  warn_of_unused_word_keys(source, stored, info_.warnings);
}

std::shared_ptr<const Footage> Footage::open(Section& source, const std::filesystem::path& path, int exposures) {
  using Samples = RawLayout::Samples;
  const auto footage = std::make_shared<Footage>();
  SourceInfo& info = footage->info_;
  const std::string extension = extension_of(path);
  RawLayout given{.samples = extension == ".nv12"   ? Samples::nv12
                             : extension == ".yuyv" ? Samples::yuyv
                             : extension == ".uyvy" ? Samples::uyvy
                                                    : Samples::bayer};
  // A picture may have these keys from `[defaults]`, so they are warned of and not refused.
  const bool picture = names_a_picture(path);
  source.when(true, "raw and YUV files", [&](Section& s) {
    read_raw_layout(s, given, !s.describing() && !picture && !describes_itself(path));
    double microseconds = to_seconds(info.fixed_exposure.time) * 1e6;
    s.number({"exposure_us", "The shutter time that took the frames, unless they say."}, microseconds, {1, 1e7});
    s.number({"analog_gain", "The same for the gain."}, info.fixed_exposure.analog_gain, {0.1, 1e5});
    double ratio = 16;
    s.number({"hdr_ratio", "The same for the step between the exposures of an HDR frame."}, ratio, {1, 256});
    const Seconds time = info.fixed_exposure.time = Seconds{microseconds * 1e-6};
    info.fixed_exposure.short_times = {time / ratio, time / (ratio * ratio)};
  });
  given.format.exposures = given.samples == Samples::bayer ? exposures : 1;
  const auto load = [&] {
    footage->files_ = list_sequence(path);
    for (std::size_t file = 0; file < footage->files_.size(); ++file) {
      footage->index_file(file, given, given.format.bits > 0 && given.format.size.area() > 0);
    }
    Image first;
    info.fixed_exposure = footage->read(0, first);
    footage->first_ = std::make_shared<const Image>(std::move(first));
    if (footage->entries_.front().kind == Kind::dng) {
      info.levels = decode_dng(MappedFile(footage->files_.front()).bytes()).levels;
    }
  };
  if (!source.sound() || !load_or_refuse(source, "path", load)) {
    return nullptr;
  }
  info.format = footage->first_->format();
  info.frames = std::ssize(footage->entries_);
  info.needs_buffers = info.frames > 1;
  if (info.format.layout == PixelLayout::bayer) {
    refuse_contradictions(source, given.format, info.format);
  }
  footage->warn_of_unused_keys(source, given);
  if (greens_look_misplaced(*footage->first_)) {
    info.warnings.emplace_back("has frames whose greens seem to lie on the other diagonal; check source.bayer");
  }
  return source.sound() ? footage : nullptr;
}

}  // namespace chorus
