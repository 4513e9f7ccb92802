#pragma once
#ifdef CHORUS_WITH_GLES

#include <string_view>

#include "hw/src/view_gpu/egl_context.hpp"

// All need a current context.
namespace chorus {

/// A vertex and a fragment shader from the folder `shaders`. It goes with its context.
class GlProgram {
 public:
  /// Throws `GpuError`.
  GlProgram(std::string_view vertex_file, std::string_view fragment_file);

  void use() const { glUseProgram(name_); }
  [[nodiscard]] GLint operator[](const char* uniform) const { return glGetUniformLocation(name_, uniform); }

 private:
  GLuint name_;
};

/// A new texture that interpolates and repeats its edges. It is bound to the active unit.
[[nodiscard]] GLuint make_texture();

/// A texture for one frame, so that an imported buffer is let go with it.
class ScopedTexture {
 public:
  ScopedTexture() = default;
  ~ScopedTexture() { glDeleteTextures(1, &name_); }
  ScopedTexture(const ScopedTexture&) = delete;
  ScopedTexture& operator=(const ScopedTexture&) = delete;

  [[nodiscard]] GLuint name() const { return name_; }

 private:
  GLuint name_ = make_texture();
};

/// A texture that keeps its storage while its size stays the same. It goes with its context.
class ReusedTexture {
 public:
  /// Binds it to the active unit, with texels of 1 to 4 bytes.
  void bind(Size size, int texel_bytes);
  /// Fills it, once it is bound.
  void upload(const std::uint8_t* bytes, std::size_t stride) const;

  [[nodiscard]] GLuint name() const { return name_; }

 private:
  GLuint name_ = 0;
  Size size_;
  int texel_bytes_ = 0;
};

/// Makes a texture what is drawn into. False if the driver cannot do that.
[[nodiscard]] bool draw_into(GLuint texture, Size size);

}  // namespace chorus

#endif
