#pragma once

#include <optional>

#include "chorus/core/settings.hpp"
#include "hw/src/formats/srgb_converter.hpp"

namespace chorus {

/// What the user says of a stream's colours. Each overrules the stream's own tag.
struct ColourKeys {
  enum class Matrix { tagged, bt601, bt709, bt2020 };

  Matrix matrix = Matrix::tagged;
  std::optional<bool> limited;
  std::optional<Transfer> transfer;
  std::optional<Primaries> primaries;
};

[[nodiscard]] inline ColourKeys read_colour_keys(Section& section) {
  using Matrix = ColourKeys::Matrix;
  ColourKeys keys;
  section.choice({"yuv_matrix", "Overrules the video's own tag."}, keys.matrix,
                 {{"bt601", Matrix::bt601}, {"bt709", Matrix::bt709}, {"bt2020", Matrix::bt2020}});
  section.choice<std::optional<bool>>({"yuv_range", "Overrules the video's own tag. Limited luma runs from 16 to 235."},
                                      keys.limited, {{"limited", true}, {"full", false}});
  section.choice<std::optional<Transfer>>({"transfer", "Overrules the video's own tag. `bt709` is taken as `srgb`."},
                                          keys.transfer,
                                          {{"srgb", Transfer::srgb},
                                           {"bt709", Transfer::srgb},
                                           {"linear", Transfer::linear},
                                           {"hlg", Transfer::hlg},
                                           {"pq", Transfer::pq}});
  section.choice<std::optional<Primaries>>(
      {"primaries", "Overrules the video's own tag. `p3` is Display P3."}, keys.primaries,
      {{"bt709", Primaries::bt709}, {"bt2020", Primaries::bt2020}, {"p3", Primaries::p3}});
  return keys;
}

}  // namespace chorus
