#pragma once
#ifdef CHORUS_WITH_GLES

#include <vector>

#include "hw/src/view_gpu/gl_objects.hpp"

namespace chorus {

/// Takes a finished view from its texture into an image of RGB, NV12 or I420.
class ViewPacker {
 public:
  /// Draws into the image's dmabufs if the driver takes them, and otherwise reads the pixels back. Throws `Error` if
  /// neither can be done.
  void pack(const EglContext& context, GLuint texture, Image& view);

 private:
  void describe_plane(const ImageFormat& format, int plane) const;
  void read_back(Size texels, int plane, Image& view);

  GlProgram program_{"fill.vert", "pack.frag"};
  std::array<ReusedTexture, 3> planes_;
  std::vector<std::uint8_t> bytes_;
};

}  // namespace chorus

#endif
