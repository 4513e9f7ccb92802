#pragma once

#include "hw/internal/shown_pictures.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Makes small RGB copies of one camera's pictures. Make its calls one at a time.
class Preview {
 public:
  Preview(Size picture, Size most);
  ~Preview();
  Preview(const Preview&) = delete;
  Preview& operator=(const Preview&) = delete;

  /// A camera without a picture is marked as lost.
  [[nodiscard]] Image render(const ShownPicture& picture);

 private:
  struct Body;
  std::unique_ptr<Body> body_;
};

}  // namespace chorus
#pragma GCC visibility pop
