#include "hw/internal/track.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/format.h>

#include "core/internal/base/bytes.hpp"
#include "core/internal/geometry/optics_settings.hpp"

namespace chorus {
namespace {

constexpr std::string_view track_magic = "CHORUSTK";
constexpr std::uint32_t track_version = 1;
constexpr std::uint32_t frame_begins = 0x4D415246;  // "FRAM"
constexpr std::uint32_t frame_ends = 0x454E4F44;    // "DONE"

// `fields` lists each part once, for a writer and a reader alike.

class FieldWriter {
 public:
  template <typename T>
  void whole(const T& value, double /*low*/, double /*high*/) {
    append_numbers(bytes, static_cast<std::int64_t>(value));
  }
  void real(double value, double /*low*/, double /*high*/) { append_numbers(bytes, value); }
  void time(Seconds value, double /*low*/) { append_numbers(bytes, value.count()); }
  template <typename T>
  bool present(const std::optional<T>& value) {
    whole(value.has_value(), 0, 1);
    return value.has_value();
  }
  void length(const std::vector<double>& values) { whole(values.size(), 0, 0); }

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
  void whole(T& value, double low, double high) {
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
  file.whole(mode.frame_lines, 2, 1e8);
  file.whole(mode.margin_lines, 0, mode.frame_lines - 1);
  file.whole(mode.least_lines, 1, mode.frame_lines - mode.margin_lines);
  file.whole(mode.first_gain_code, -1e9, 1e9);
  for (int* delay : {&mode.delays.exposure, &mode.delays.gain, &mode.delays.frame_length}) {
    file.whole(*delay, 1, 12);
  }
  file.whole(mode.bad_first_frames, 0, 100);
  file.time(mode.readout, 0);
  file.real(mode.conversion_gain, 1, 100);
  double last = 1e-3;
  file.length(mode.gain_table);
  for (double& gain : mode.gain_table) {
    file.real(gain, last, 1e9);
    last = gain;
  }
  last = 1;
  file.length(mode.iris_steps);
  for (double& light : mode.iris_steps) {
    file.real(light, 1e-6, last);
    last = light;
  }
}

template <typename Fields>
void fields(Fields& file, SourceInfo& source) {
  ImageFormat& format = source.format;
  file.whole(format.layout, 0, 1);
  const bool raw = format.layout == PixelLayout::bayer;
  file.whole(format.size.width, frame_side.low, frame_side.high);
  file.whole(format.size.height, frame_side.low, frame_side.high);
  file.whole(format.bits, 8, raw ? 16 : 8);
  file.whole(format.bayer, 0, 4);
  file.whole(format.exposures, 1, raw ? 3 : 1);
  fields(file, source.fixed_exposure, 1);
  if (file.present(source.mode)) {
    fields(file, *source.mode);
  }
  if (file.present(source.levels)) {
    file.real(source.levels->black, 0, 0.9);
    file.real(source.levels->white, source.levels->black + 1e-3, 1);
    for (std::size_t i = file.present(source.levels->colour_matrix) ? 0 : 9; i < 9; ++i) {
      file.real((*source.levels->colour_matrix)[i / 3][i % 3], -100, 100);
    }
  }
}

template <typename Fields>
void fields(Fields& file, TrackFrame& frame, int exposures) {
  std::int64_t nanoseconds = frame.timestamp.count();
  file.whole(frame.set, 0, 1e13);
  file.whole(nanoseconds, -1e12, 1e18);
  file.whole(frame.sequence, 0, UINT32_MAX);
  fields(file, frame.exposure, exposures);
  frame.timestamp = Duration(nanoseconds);
}

// Throws `InputError` unless a whole frame follows.
TrackFrame next_frame(FieldReader& file, const ImageFormat& format) {
  TrackFrame frame;
  const bool begins = file.take<std::uint32_t>() == frame_begins;
  fields(file, frame, format.exposures);
  const auto bytes = file.take<std::uint64_t>();
  if (!begins || (bytes != 0 && bytes != format.bytes()) || number_at<std::uint32_t>(file.rest, bytes) != frame_ends) {
    throw InputError("is damaged");
  }
  frame.pixels = file.rest.substr(0, bytes);
  file.rest.remove_prefix(bytes + sizeof frame_ends);
  return frame;
}

}  // namespace

TrackWriter::TrackWriter(std::filesystem::path path, const SourceInfo& source)
    : path_(std::move(path)), file_(std::fopen(path_.c_str(), "wbxe")) {
  if (!file_ || std::setvbuf(file_.get(), nullptr, _IONBF, 0) != 0) {
    throw write_error(path_);
  }
  FieldWriter header{std::string(track_magic)};
  append_numbers(header.bytes, track_version);
  SourceInfo described = source;
  fields(header, described);
  put(header.bytes);
}

void TrackWriter::put(std::string_view bytes) {
  if (!bytes.empty() && std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size()) {
    throw write_error(path_);
  }
}

void TrackWriter::append(const TrackFrame& frame) {
  FieldWriter head;
  append_numbers(head.bytes, frame_begins);
  TrackFrame described = frame;
  fields(head, described, 1);
  append_numbers(head.bytes, std::uint64_t{frame.pixels.size()});
  put(head.bytes);
  put(frame.pixels);
  put({reinterpret_cast<const char*>(&frame_ends), sizeof frame_ends});
}

Track parse_track(std::string_view bytes) {
  if (!bytes.starts_with(track_magic)) {
    throw InputError("is not a track of a Chorus recording");
  }
  FieldReader file(bytes.substr(track_magic.size()));
  if (const auto version = file.take<std::uint32_t>(); version != track_version) {
    throw InputError(fmt::format("has version {}, and this Chorus reads version {}", version, track_version));
  }
  Track track;
  fields(file, track.source);
  const ImageFormat& format = track.source.format;
  if (format.layout == PixelLayout::bayer && (format.size.width % 2 != 0 || format.size.height % 2 != 0)) {
    throw InputError("is damaged: its raw frames have an odd size");
  }
  try {
    for (track.bytes_left = file.rest.size(); track.bytes_left > 0; track.bytes_left = file.rest.size()) {
      track.frames.push_back(next_frame(file, format));
    }
  } catch (const InputError&) {
    // The recording ends here; `bytes_left` says so.
  }
  track.source.frames = track.frames.empty() ? 0 : track.frames.back().set + 1;
  return track;
}

}  // namespace chorus
