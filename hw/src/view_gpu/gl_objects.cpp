#include "hw/src/view_gpu/gl_objects.hpp"
#ifdef CHORUS_WITH_GLES

#include <fmt/core.h>

#include "core/internal/base/embedded.hpp"
#include "core/internal/colour/highlights.hpp"
#include "hw/src/view/view_layers.hpp"

namespace chorus {

std::span<const EmbeddedFile> shader_files();

namespace {

constexpr std::array<GLenum, 4> texel_formats{GL_RED, GL_RG, GL_RGB, GL_RGBA};
constexpr std::array<GLint, 4> texel_storage{GL_R8, GL_RG8, GL_RGB8, GL_RGBA8};

/// With the constants that the shaders share with the CPU.
std::string shader_source(std::string_view file) {
  return fmt::format(
      "#version 300 es\nprecision highp float;\nprecision highp int;\nprecision mediump sampler2D;\n"
      "#define KIND_LOST {}\n#define KIND_HAZE {}\n#define LOST_STRIPE_WIDTH {}\n#define EDGE_FADE {:f}\n"
      "#define WIDEST_SPACING {:f}\n#define HIGHLIGHT_KNEE {:f}\n#define NEARLY_CLIPPED {:f}\n#line 1\n{}",
      static_cast<int>(LayerKind::lost), static_cast<int>(LayerKind::haze), lost_stripe_width, edge_fade_deg,
      widest_tap_spacing, highlight_knee, nearly_clipped,
      std::ranges::find(shader_files(), file, &EmbeddedFile::name)->text);
}

}  // namespace

GlProgram::GlProgram(std::string_view vertex_file, std::string_view fragment_file) : name_(glCreateProgram()) {
  std::array<char, 512> log{};
  GLint succeeded = GL_FALSE;
  for (const auto& [stage, file] : {std::pair{GL_VERTEX_SHADER, vertex_file}, {GL_FRAGMENT_SHADER, fragment_file}}) {
    const std::string source = shader_source(file);
    const char* text = source.c_str();
    const GLuint shader = glCreateShader(stage);
    glShaderSource(shader, 1, &text, nullptr);
    glCompileShader(shader);
    glGetShaderiv(shader, GL_COMPILE_STATUS, &succeeded);
    if (succeeded == GL_FALSE) {
      glGetShaderInfoLog(shader, log.size(), nullptr, log.data());
      throw GpuError(fmt::format("the GPU driver does not compile {}: {}", file, log.data()));
    }
    glAttachShader(name_, shader);
    glDeleteShader(shader);
  }
  glLinkProgram(name_);
  glGetProgramiv(name_, GL_LINK_STATUS, &succeeded);
  if (succeeded == GL_FALSE) {
    glGetProgramInfoLog(name_, log.size(), nullptr, log.data());
    throw GpuError(fmt::format("the GPU driver does not link {}: {}", fragment_file, log.data()));
  }
}

GLuint make_texture() {
  GLuint name = 0;
  glGenTextures(1, &name);
  glBindTexture(GL_TEXTURE_2D, name);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_LINEAR);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_S, GL_CLAMP_TO_EDGE);
  glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_WRAP_T, GL_CLAMP_TO_EDGE);
  return name;
}

void ReusedTexture::bind(Size size, int texel_bytes) {
  name_ = name_ != 0 ? name_ : make_texture();
  glBindTexture(GL_TEXTURE_2D, name_);
  if (size != size_ || texel_bytes != texel_bytes_) {
    size_ = size;
    texel_bytes_ = texel_bytes;
    glTexImage2D(GL_TEXTURE_2D, 0, texel_storage.at(texel_bytes - 1), size.width, size.height, 0,
                 texel_formats.at(texel_bytes - 1), GL_UNSIGNED_BYTE, nullptr);
  }
}

void ReusedTexture::upload(const std::uint8_t* bytes, std::size_t stride) const {
  // OpenGL counts a stride in texels. Rows with any other go one at a time.
  const int rows = stride % texel_bytes_ == 0 ? size_.height : 1;
  glPixelStorei(GL_UNPACK_ALIGNMENT, 1);
  glPixelStorei(GL_UNPACK_ROW_LENGTH, static_cast<GLint>(stride / texel_bytes_));
  for (int y = 0; y < size_.height; y += rows) {
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, y, size_.width, rows, texel_formats.at(texel_bytes_ - 1), GL_UNSIGNED_BYTE,
                    bytes + stride * y);
  }
  glPixelStorei(GL_UNPACK_ROW_LENGTH, 0);
}

bool draw_into(GLuint texture, Size size) {
  glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, texture, 0);
  glViewport(0, 0, size.width, size.height);
  return glCheckFramebufferStatus(GL_FRAMEBUFFER) == GL_FRAMEBUFFER_COMPLETE;
}

}  // namespace chorus

#endif
