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

/// Whether a JPEG has its closing marker, followed by nothing but zeros.
[[nodiscard]] bool ends_as_jpeg(std::span<const std::uint8_t> packet);

/// What is wrong with a JPEG, or nothing. Decoders fill in what is lacking without a word, so this reads all its codes.
[[nodiscard]] std::string jpeg_damage(std::span<const std::uint8_t> packet);

}  // namespace chorus
