#pragma once
#ifdef CHORUS_WITH_GLES

#include <deque>

#include "hw/internal/shown_pictures.hpp"
#include "hw/src/view_gpu/gl_objects.hpp"

namespace chorus {

/// One camera's picture and gains, as layer.frag takes them.
class PictureTextures {
 public:
  /// Sets the textures and uniforms of the program, which is in use. A dmabuf is imported if the driver takes it, and
  /// stays so while its entry in `imported` lives. Other planes are copied. Throws `Error` if neither can be done.
  void bind(const EglContext& context, const GlProgram& program, const ShownPicture& picture,
            std::deque<ScopedTexture>& imported);

 private:
  void bind_gains(const GlProgram& program, const ShownPicture& picture);

  std::array<ReusedTexture, 3> planes_;
  GLuint mesh_ = 0;
};

}  // namespace chorus

#endif
