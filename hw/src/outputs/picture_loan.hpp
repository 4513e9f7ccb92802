#pragma once

#include <memory>

#include "chorus/core/image.hpp"

namespace chorus {

/// One camera's picture that is out with the pipelines. An encoder keeps many buffers and a blocked sink keeps them
/// for ever, while the camera has few. So only one is lent at a time, and the sinks get copies until it is back.
class PictureLoan {
 public:
  /// The picture, to be shared by the camera's sinks. Null while an earlier one is still out.
  [[nodiscard]] std::shared_ptr<const Image> lend(const std::shared_ptr<const Image>& picture) {
    auto loan = loan_.lock();
    if (!loan) {
      loan_ = loan = std::make_shared<const std::shared_ptr<const Image>>(picture);
    }
    return *loan == picture ? std::shared_ptr<const Image>(loan, picture.get()) : nullptr;
  }

 private:
  std::weak_ptr<const std::shared_ptr<const Image>> loan_;
};

}  // namespace chorus
