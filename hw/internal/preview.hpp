#pragma once

#include <memory>

#include "chorus/core/image.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Makes small RGB copies of one camera's pictures. Its cost follows the copy's size, not the picture's.
class Preview {
 public:
  Preview(Size picture, Size most);

  /// Black for a null picture.
  [[nodiscard]] Image render(const std::shared_ptr<const Image>& picture) const;

 private:
  struct Body;
  std::shared_ptr<const Body> body_;
};

}  // namespace chorus
#pragma GCC visibility pop
