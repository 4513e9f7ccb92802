#include <algorithm>

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "chorus/hw/pictures.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/settings/rig_description.hpp"
#include "hw/src/view/check_pictures.hpp"

namespace chorus {
namespace {

// A processed camera that is left alone shows its own frame, which needs no copy.
std::shared_ptr<const Image> picture_alone(const CameraFrame& frame) {
  const IspParameters& alone = frame.parameters_alone;
  if (frame.input->format().layout != PixelLayout::bayer && alone.gains == Rgb::all(1) && !alone.mesh) {
    return frame.input;
  }
  return std::make_shared<const Image>(develop(*frame.input, alone));
}

}  // namespace

Pictures pictures_of(std::span<const CameraFrame> frames) {
  Pictures pictures(frames.size());
  std::ranges::transform(frames, pictures.begin(),
                         [](const CameraFrame& frame) { return ShownPicture::of(frame).corrected(); });
  return pictures;
}

Pictures pictures_alone(std::span<const CameraFrame> frames) {
  Pictures pictures;
  for (const CameraFrame& frame : frames) {
    if (frame.picture && !frame.input) {
      throw Error("pictures_alone needs the frames' inputs: set EngineOptions::keep_inputs");
    }
    pictures.push_back(frame.picture ? picture_alone(frame) : nullptr);
  }
  return pictures;
}

void check_pictures(const RigDescription& rig, std::span<const ShownPicture> pictures) {
  if (pictures.size() != rig.cameras.size()) {
    throw Error(fmt::format("group {} has {} cameras, but was given pictures for {}", in_quotes(rig.name),
                            rig.cameras.size(), pictures.size()));
  }
  for (std::size_t camera = 0; camera < pictures.size(); ++camera) {
    const Size size = rig.cameras[camera].picture.size;
    const Image* picture = pictures[camera].image.get();
    if (picture != nullptr && (picture->size() != size || picture->format().layout == PixelLayout::bayer)) {
      throw Error(fmt::format("camera {} needs a developed picture of {}×{}", in_quotes(rig.names[camera]), size.width,
                              size.height));
    }
  }
}

bool is_revision_of(const RigDescription& rig, const RigDescription* settings) {
  return settings != nullptr && settings != &rig && settings->cameras.front().source == rig.cameras.front().source;
}

}  // namespace chorus
