#include "hw/src/gstreamer/mp4_header.hpp"

#include <cmath>
#include <cstdint>
#include <numbers>
#include <string>
#include <string_view>

// The layouts are those of ISO/IEC 14496-12.
namespace chorus {
namespace {

/// Where the content of a box lies in its file.
struct Mp4Box {
  std::uint64_t begin = 0;
  std::uint64_t end = 0;
};

constexpr std::uint64_t four_letters(std::string_view name) {
  std::uint64_t code = 0;
  for (const char letter : name) {
    code = code << 8 | static_cast<std::uint8_t>(letter);
  }
  return code;
}

class Mp4Boxes {
 public:
  explicit Mp4Boxes(std::istream& file) : file_(file) {}

  /// Zero if the box does not hold it.
  [[nodiscard]] std::uint64_t number(Mp4Box box, std::uint64_t offset, std::size_t bytes) const {
    std::string text(bytes, '\0');
    if (box.begin + offset + bytes <= box.end) {
      file_.clear();
      file_.seekg(static_cast<std::streamoff>(box.begin + offset));
      file_.read(text.data(), static_cast<std::streamsize>(bytes));
    }
    return four_letters(text);
  }

  /// The first box of a type in `rest`, which then begins after it. An empty type fits all. Empty if there is none.
  [[nodiscard]] Mp4Box take(Mp4Box& rest, std::string_view type) const {
    while (true) {
      const bool is_large = number(rest, 0, 4) == 1;
      const std::uint64_t header = is_large ? 16 : 8;
      const std::uint64_t stated = is_large ? number(rest, 8, 8) : number(rest, 0, 4);
      const std::uint64_t size = stated == 0 ? rest.end - rest.begin : stated;
      if (size < header || size > rest.end - rest.begin) {
        return {};
      }
      const bool found = type.empty() || number(rest, 4, 4) == four_letters(type);
      const Mp4Box box{rest.begin + header, rest.begin + size};
      rest.begin = box.end;
      if (found) {
        return box;
      }
    }
  }

  [[nodiscard]] Mp4Box find(Mp4Box box, std::initializer_list<std::string_view> path) const {
    for (const std::string_view type : path) {
      Mp4Box rest = box;
      box = take(rest, type);
    }
    return box;
  }

 private:
  std::istream& file_;
};

Mp4Box after_fields(Mp4Box box, std::uint64_t bytes) { return {std::min(box.begin + bytes, box.end), box.end}; }

std::optional<Orientation> orientation_of_track(const Mp4Boxes& boxes, Mp4Box header) {
  const std::uint64_t matrix = boxes.number(header, 0, 1) == 1 ? 52 : 40;
  const auto entry = [&](std::uint64_t index) {
    return static_cast<double>(static_cast<std::int32_t>(boxes.number(header, matrix + 4 * index, 4)));
  };
  // A stored point (x, y) is shown at (a x + c y, b x + d y).
  const double a = entry(0);
  const double b = entry(1);
  const bool mirror = a * entry(4) < b * entry(3);
  const double quarters = (mirror ? std::atan2(-b, -a) : std::atan2(b, a)) / (std::numbers::pi / 2);
  constexpr double tolerance = 0.01;
  if (std::abs(quarters - std::round(quarters)) > tolerance) {
    return std::nullopt;
  }
  return Orientation{mirror, static_cast<int>(std::lround(quarters) + 4) % 4};
}

bool states_full_range(const Mp4Boxes& boxes, Mp4Box track) {
  constexpr std::uint64_t description_fields = 8;
  constexpr std::uint64_t visual_entry_fields = 78;
  const Mp4Box entries = after_fields(boxes.find(track, {"mdia", "minf", "stbl", "stsd"}), description_fields);
  const Mp4Box extensions = after_fields(boxes.find(entries, {""}), visual_entry_fields);
  const Mp4Box colour = boxes.find(extensions, {"colr"});
  const bool by_colour =
      boxes.number(colour, 0, 4) == four_letters("nclx") && (boxes.number(colour, 10, 1) & 0x80) != 0;
  const Mp4Box vp9 = boxes.find(extensions, {"vpcC"});
  return by_colour || (boxes.number(vp9, 0, 1) == 1 && (boxes.number(vp9, 6, 1) & 1) != 0);
}

Mp4Box whole_mp4(std::istream& file) {
  const std::streamoff size = file.seekg(0, std::ios::end).tellg();
  return {0, size > 0 ? static_cast<std::uint64_t>(size) : 0};
}

}  // namespace

bool is_mp4_without_index(std::istream& file) {
  const Mp4Box whole = whole_mp4(file);
  const Mp4Boxes boxes(file);
  return boxes.number(whole, 4, 4) == four_letters("ftyp") && boxes.find(whole, {"moov"}).end == 0;
}

std::vector<Mp4VideoTrack> read_mp4_video_tracks(std::istream& file) {
  const Mp4Boxes boxes(file);
  Mp4Box movie = boxes.find(whole_mp4(file), {"moov"});
  std::vector<Mp4VideoTrack> tracks;
  for (Mp4Box track = boxes.take(movie, "trak"); track.end != 0; track = boxes.take(movie, "trak")) {
    if (boxes.number(boxes.find(track, {"mdia", "hdlr"}), 8, 4) == four_letters("vide")) {
      tracks.push_back({orientation_of_track(boxes, boxes.find(track, {"tkhd"})), states_full_range(boxes, track)});
    }
  }
  return tracks;
}

}  // namespace chorus
