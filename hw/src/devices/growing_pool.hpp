#pragma once

#include <functional>
#include <vector>

#include "chorus/core/image.hpp"
#include "core/internal/base/pool.hpp"

namespace chorus {

/// Buffers that are made when they are first needed. Its user bounds how many are held at once.
class GrowingPool {
 public:
  using Allocator = std::function<Image(const ImageFormat&)>;

  /// Without an allocator, the buffers are packed.
  explicit GrowingPool(const ImageFormat& format, Allocator allocate = {})
      : format_(format), allocate_(std::move(allocate)) {}

  [[nodiscard]] const ImageFormat& format() const { return format_; }

  [[nodiscard]] std::shared_ptr<Image> acquire() {
    for (Pool<Image>& single : buffers_) {
      if (std::shared_ptr<Image> buffer = single.acquire()) {
        return buffer;
      }
    }
    std::vector<Image> single;
    single.push_back(allocate_ ? allocate_(format_) : Image(format_));
    return buffers_.emplace_back(std::move(single)).acquire();
  }

 private:
  ImageFormat format_;
  Allocator allocate_;
  std::vector<Pool<Image>> buffers_;
};

}  // namespace chorus
