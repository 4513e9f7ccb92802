#pragma once

#include <functional>
#include <memory>
#include <span>

#include "chorus/core/image.hpp"
#include "core/internal/geometry/optics.hpp"

namespace chorus {

/// Makes one picture from others by a table, which is worked out once.
class Remap {
 public:
  /// Where a pixel comes from. The second picture is mixed into the first, and replaces it if that is missing.
  struct Texel {
    std::array<int, 2> pictures{-1, -1};
    std::array<FramePoint, 2> points;
    float second_share = 0;
  };

  /// A stretch of one row whose pixels come from the same pictures.
  struct Run {
    std::size_t first = 0;  ///< Counts the pixels of all rows.
    int length = 0;
    std::array<int, 2> pictures{};
    bool mixed = false;
  };

  /// Where each pixel is sampled, in 256ths of a pixel. No place reaches the last row or column.
  struct Layer {
    std::vector<std::int32_t> x;
    std::vector<std::int32_t> y;
  };

  /// Some of a layer's places.
  struct Places {
    const std::int32_t* x;
    const std::int32_t* y;
    int count;
  };

  /// What is sampled of a pixel.
  enum class Part { rgb, luma, chroma };

  Remap(Size size, std::span<const Size> sources, const std::function<Texel(int x, int y)>& texel_at);

  [[nodiscard]] Size size() const { return size_; }

  /// Pictures are null, or of the sizes given and in any layout but Bayer. Pixels of `out` that none reaches stay as
  /// they are. It is RGB, or I420 if all pictures are YUV in its encoding. Safe from any thread.
  void apply(std::span<const std::shared_ptr<const Image>> pictures, Image& out) const;

 private:
  class RunSampler;

  void append_texel(int x, int y, const Texel& texel);
  void check(std::span<const std::shared_ptr<const Image>> pictures) const;

  Size size_;
  std::vector<Size> sources_;
  std::vector<Run> runs_;
  std::array<Layer, 2> layers_;
  std::vector<std::uint8_t> shares_;
};

}  // namespace chorus
