#pragma once

#include <algorithm>
#include <memory>
#include <vector>

#include "chorus/core/image.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// One camera's pictures that are out with the pipelines. An encoder keeps many buffers and a blocked sink keeps them
/// for ever, while the camera has few. So only some are lent at a time, and the sinks get copies until one is back.
class PictureLoan {
 public:
  explicit PictureLoan(int most) : loans_(static_cast<std::size_t>(std::max(0, most))) {}

  /// The picture, to be shared by the camera's sinks. Null while too many earlier ones are still out.
  [[nodiscard]] std::shared_ptr<const Image> lend(const std::shared_ptr<const Image>& picture) {
    for (const Loan& loan : loans_) {
      if (const auto out = loan.lock(); out && *out == picture) {
        return {out, picture.get()};
      }
    }
    const auto free = std::ranges::find_if(loans_, &Loan::expired);
    if (free == loans_.end()) {
      return nullptr;
    }
    const auto out = std::make_shared<const std::shared_ptr<const Image>>(picture);
    *free = out;
    return {out, picture.get()};
  }

 private:
  using Loan = std::weak_ptr<const std::shared_ptr<const Image>>;

  std::vector<Loan> loans_;
};

}  // namespace chorus
#pragma GCC visibility pop
