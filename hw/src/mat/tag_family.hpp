#pragma once

#include <cstdint>
#include <memory>
#include <string>

#include "core/internal/geometry/optics.hpp"

namespace chorus {

/// A tag as it is printed, with its margin.
struct TagPattern {
  int side = 0;             ///< In cells.
  int square = 0;           ///< The cells across the square that a tag's size is of.
  std::vector<bool> black;  ///< Row by row, from the top.
};

struct TagSighting {
  int id = 0;
  std::array<Pixel, 4> corners;  ///< Bottom left as the tag is read, and on anticlockwise.
};

/// One of the AprilTag library's families. For one thread at a time.
class TagFamily {
 public:
  /// Throws `InputError` for an unknown name, and in a build without the library.
  explicit TagFamily(const std::string& name);
  ~TagFamily();
  TagFamily(const TagFamily&) = delete;
  TagFamily& operator=(const TagFamily&) = delete;

  [[nodiscard]] int ids() const;
  [[nodiscard]] TagPattern pattern(int id) const;
  /// The tags in a grey picture without padding.
  [[nodiscard]] std::vector<TagSighting> detect(std::vector<std::uint8_t> grey, Size size);

 private:
  struct Body;
  std::unique_ptr<Body> body_;
};

}  // namespace chorus
