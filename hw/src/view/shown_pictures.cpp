#include "hw/internal/shown_pictures.hpp"

#include "core/internal/settings/rig_description.hpp"

namespace chorus {

ShownPictures::ShownPictures(const RigDescription& rig)
    : shown_since_(rig.cameras.size()), pictures_(rig.cameras.size()) {
  for (const RigCamera& camera : rig.cameras) {
    periods_.push_back(camera.spec.period);
  }
}

void ShownPictures::update(const FrameSet& set) {
  for (std::size_t camera = 0; camera < pictures_.size(); ++camera) {
    const CameraFrame& frame = set.cameras.at(camera);
    if (frame.loss != Loss::not_due || set.time - shown_since_[camera] >= 2 * periods_[camera]) {
      pictures_[camera] = frame.picture;
      shown_since_[camera] = set.time;
    }
  }
}

Pictures copies_of(const Pictures& pictures) {
  Pictures copies;
  for (const auto& picture : pictures) {
    copies.push_back(picture ? std::make_shared<const Image>(*picture) : nullptr);
  }
  return copies;
}

}  // namespace chorus
