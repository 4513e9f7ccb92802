#include "hw/src/recording/track.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/bytes.hpp"
#include "core/internal/base/image_checks.hpp"
#include "core/internal/geometry/optics_settings.hpp"
#include "hw/src/formats/packed_rows.hpp"

namespace chorus {
namespace {

constexpr std::string_view track_magic = "CHORUSTK";
/// Version 2 adds the YUV layouts and `faulted_frame_begins`, so one reader serves both.
constexpr std::uint32_t track_version = 2;
constexpr std::uint32_t frame_begins = 0x4D415246;          // "FRAM"
constexpr std::uint32_t faulted_frame_begins = 0x4C494146;  // "FAIL"
constexpr std::uint32_t frame_ends = 0x454E4F44;            // "DONE"

// Each `fields` function lists the fields of one part, for `FieldWriter` and `FieldReader` alike. The numbers beside
// a field are its range: wider than any camera needs, and narrow enough that a damaged file cannot upset the replay.

class FieldWriter {
 public:
  template <typename T>
  void integer(const T& value, double /*low*/, double /*high*/) {
    append_numbers(bytes, static_cast<std::int64_t>(value));
  }
  void real(double value, double /*low*/, double /*high*/) { append_numbers(bytes, value); }
  void time(Seconds value, double /*low*/) { append_numbers(bytes, value.count()); }
  template <typename T>
  bool present(const std::optional<T>& value) {
    integer(value.has_value(), 0, 1);
    return value.has_value();
  }
  void length(const std::vector<double>& values) { integer(values.size(), 0, 0); }

  std::string bytes;
};

class FieldReader {
 public:
  explicit FieldReader(std::string_view bytes) : rest(bytes) {}

  template <typename T>
  T take() {
    const T value = number_at<T>(rest, 0);
    rest.remove_prefix(sizeof(T));
    return value;
  }

  template <typename T>
  void integer(T& value, double low, double high) {
    value = static_cast<T>(checked(take<std::int64_t>(), low, high));
  }
  void real(double& value, double low, double high) { value = checked(take<double>(), low, high); }
  void time(Seconds& value, double low) { value = Seconds{checked(take<double>(), low, 1e3)}; }
  template <typename T>
  bool present(std::optional<T>& value) {
    value = checked(take<std::int64_t>(), 0, 1) == 1 ? std::optional(T{}) : std::nullopt;
    return value.has_value();
  }
  void length(std::vector<double>& values) { values.resize(checked(take<std::int64_t>(), 1, 65536)); }

  std::string_view rest;

 private:
  template <typename T>
  static T checked(T value, double low, double high) {
    if (!(static_cast<double>(value) >= low && static_cast<double>(value) <= high)) {
      throw InputError(fmt::format("is damaged: it has {} where {} to {} belongs", value, low, high));
    }
    return value;
  }
};

template <typename Fields>
void fields(Fields& file, Exposure& exposure, int exposures) {
  constexpr double shortest = 1e-9;
  file.time(exposure.time, shortest);
  file.real(exposure.analog_gain, 1e-3, 1e9);
  file.real(exposure.iris, 1e-6, 1);
  file.time(exposure.short_times[0], exposures > 1 ? shortest : 0);
  file.time(exposure.short_times[1], exposures > 2 ? shortest : 0);
}

template <typename Fields>
void fields(Fields& file, SensorMode& mode) {
  file.time(mode.line_time, 1e-7);
  file.integer(mode.frame_lines, 2, 1e8);
  file.integer(mode.margin_lines, 0, mode.frame_lines - 1);
  file.integer(mode.least_lines, 1, mode.frame_lines - mode.margin_lines);
  file.integer(mode.first_gain_code, -1e9, 1e9);
  for (int* delay : {&mode.delays.exposure, &mode.delays.gain, &mode.delays.frame_length}) {
    file.integer(*delay, 1, 12);
  }
  file.integer(mode.bad_first_frames, 0, 100);
  file.time(mode.readout, -1e3);
  file.real(mode.conversion_gain, 1, 100);
  // Gains must rise, and the light of iris steps must fall.
  double previous = 1e-3;
  file.length(mode.gain_table);
  for (double& gain : mode.gain_table) {
    file.real(gain, previous, 1e9);
    previous = gain;
  }
  previous = 1;
  file.length(mode.iris_steps);
  for (double& light : mode.iris_steps) {
    file.real(light, 1e-6, previous);
    previous = light;
  }
}

template <typename Fields>
void fields(Fields& file, ImageFormat& format) {
  file.integer(format.layout, 0, static_cast<int>(PixelLayout::uyvy));
  const bool raw = format.layout == PixelLayout::bayer;
  file.integer(format.size.width, frame_side.low, frame_side.high);
  file.integer(format.size.height, frame_side.low, frame_side.high);
  file.integer(format.bits, 8, raw ? 16 : 8);
  file.integer(format.bayer, 0, static_cast<int>(BayerOrder::mono));
  file.integer(format.exposures, 1, raw ? 3 : 1);
  if (format.is_yuv()) {
    file.integer(format.encoding.bt601, 0, 1);
    file.integer(format.encoding.limited, 0, 1);
  }
}

template <typename Fields>
void fields(Fields& file, RawLevels& levels) {
  file.real(levels.black, 0, 0.9);
  file.real(levels.white, levels.black + 1e-3, 1);
  if (file.present(levels.colour_matrix)) {
    for (auto& row : *levels.colour_matrix) {
      for (double& factor : row) {
        file.real(factor, -100, 100);
      }
    }
  }
}

template <typename Fields>
void fields(Fields& file, SourceInfo& source) {
  fields(file, source.format);
  fields(file, source.fixed_exposure, 1);
  if (file.present(source.mode)) {
    fields(file, *source.mode);
  }
  if (file.present(source.levels)) {
    fields(file, *source.levels);
  }
}

template <typename Fields>
void fields(Fields& file, TrackFrame& frame, int exposures) {
  std::int64_t nanoseconds = frame.timestamp.count();
  file.integer(frame.set, 0, 1e13);
  file.integer(nanoseconds, -1e12, 1e18);
  file.integer(frame.sequence, 0, UINT32_MAX);
  fields(file, frame.exposure, exposures);
  frame.timestamp = Duration(nanoseconds);
}

/// Throws `InputError` unless a whole frame follows.
RecordedFrame read_stored_frame(FieldReader& file, const ImageFormat& format) {
  RecordedFrame frame;
  const auto first_mark = file.take<std::uint32_t>();
  frame.isp_fault = first_mark == faulted_frame_begins;
  fields(file, frame, format.exposures);
  const auto bytes = file.take<std::uint64_t>();
  const bool begins = first_mark == frame_begins || frame.isp_fault;
  if (!begins || (bytes != 0 && bytes != format.bytes()) || number_at<std::uint32_t>(file.rest, bytes) != frame_ends) {
    throw InputError("is damaged");
  }
  frame.pixels = file.rest.substr(0, bytes);
  file.rest.remove_prefix(bytes + sizeof frame_ends);
  return frame;
}

void append_packed_pixels(const Image& image, std::string& bytes) {
  for (int plane = 0; plane < image.format().plane_count(); ++plane) {
    append_plane(bytes, image, plane);
  }
}

}  // namespace

std::string encode_track_header(const SourceInfo& source) {
  FieldWriter header{std::string(track_magic)};
  append_numbers(header.bytes, track_version);
  SourceInfo copy = source;
  fields(header, copy);
  return std::move(header.bytes);
}

std::string encode_track_frame(const TrackFrame& frame, const Image* image) {
  const std::uint64_t pixel_bytes = image != nullptr ? image->format().bytes() : 0;
  FieldWriter record;
  append_numbers(record.bytes, frame.isp_fault ? faulted_frame_begins : frame_begins);
  TrackFrame copy = frame;
  fields(record, copy, 1);
  append_numbers(record.bytes, pixel_bytes);
  record.bytes.reserve(record.bytes.size() + pixel_bytes + sizeof frame_ends);
  if (image != nullptr) {
    append_packed_pixels(*image, record.bytes);
  }
  append_numbers(record.bytes, frame_ends);
  return std::move(record.bytes);
}

Track parse_track(std::string_view bytes) {
  if (!bytes.starts_with(track_magic)) {
    throw InputError("is not a track of a Chorus recording");
  }
  FieldReader file(bytes.substr(track_magic.size()));
  if (const auto version = file.take<std::uint32_t>(); version < 1 || version > track_version) {
    throw InputError(fmt::format("has version {}, and this Chorus reads versions 1 to {}", version, track_version));
  }
  Track track;
  fields(file, track.source);
  const ImageFormat& format = track.source.format;
  if (const auto rule = broken_rule(format)) {
    throw InputError(fmt::format("is damaged: it has frames of {}, and {}", to_string(format), *rule));
  }
  try {
    for (track.bytes_left = file.rest.size(); track.bytes_left > 0; track.bytes_left = file.rest.size()) {
      track.frames.push_back(read_stored_frame(file, format));
    }
  } catch (const InputError&) {
    // The recording ends here; `bytes_left` says so.
  }
  track.source.frames = track.frames.empty() ? 0 : track.frames.back().set + 1;
  return track;
}

void copy_stored_pixels(const RecordedFrame& frame, Image& image) {
  const ImageFormat& format = image.format();
  const char* from = frame.pixels.data();
  for (int plane = 0; plane < format.plane_count(); ++plane) {
    const std::size_t row_bytes = format.plane_row_bytes(plane);
    for (int y = 0; y < format.plane_rows(plane); ++y, from += row_bytes) {
      std::memcpy(image.plane_row(plane, y), from, row_bytes);
    }
  }
}

}  // namespace chorus
