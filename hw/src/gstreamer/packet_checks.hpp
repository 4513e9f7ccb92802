#pragma once

#include <cstdint>
#include <span>
#include <string>

// What a packet of compressed video shows of itself, ahead of its decoder.
namespace chorus {

/// How a stream of H.264 or H.265 is cut into NAL units.
struct NalFraming {
  bool hevc = false;
  std::size_t length_bytes = 0;  ///< Ahead of each unit; 0 if start codes divide them.
};

/// Whether no other picture refers to this one. False if that cannot be told.
[[nodiscard]] bool is_disposable_picture(std::span<const std::uint8_t> packet, NalFraming framing);

/// A sign of damage that some encoders leave in sound frames too. It counts only in a stream that seldom shows it.
class UnusualSign {
 public:
  /// Call it for each frame.
  [[nodiscard]] bool counts(bool shown) {
    const bool unusual = frames_without_ > 2 * frames_with_;
    ++(shown ? frames_with_ : frames_without_);
    return shown && unusual;
  }

 private:
  std::int64_t frames_with_ = 0;
  std::int64_t frames_without_ = 0;
};

/// Whether a slice has a run of zeros, as where lost data was filled in. No slice can hold one, yet it often decodes
/// without an error. Some encoders pad with them.
[[nodiscard]] bool has_zeros_in_slice(std::span<const std::uint8_t> packet, NalFraming framing);

/// Whether a JPEG has its closing marker, followed by nothing but zeros.
[[nodiscard]] bool ends_as_jpeg(std::span<const std::uint8_t> packet);

/// Finds the damaged frames of one stream of JPEGs. Decoders fill in what is lacking without a word, so this reads all
/// their codes.
class JpegChecker {
 public:
  /// What is wrong with the next frame, or nothing.
  [[nodiscard]] std::string damage_in(std::span<const std::uint8_t> packet);

 private:
  UnusualSign leftovers_;
};

}  // namespace chorus
