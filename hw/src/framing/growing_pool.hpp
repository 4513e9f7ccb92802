#pragma once

#include <vector>

#include "chorus/core/image.hpp"
#include "core/internal/base/pool.hpp"

namespace chorus {

/// Buffers for frames as they are stored, made when they are first needed. Its user bounds how many are held at once.
class GrowingPool {
 public:
  explicit GrowingPool(const ImageFormat& format) : format_(format) {}

  [[nodiscard]] std::shared_ptr<Image> acquire() {
    for (Pool<Image>& single : buffers_) {
      if (std::shared_ptr<Image> buffer = single.acquire()) {
        return buffer;
      }
    }
    return buffers_.emplace_back(1, format_).acquire();
  }

 private:
  ImageFormat format_;
  std::vector<Pool<Image>> buffers_;
};

}  // namespace chorus
