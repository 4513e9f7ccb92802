#include "hw/src/view_gpu/egl_context.hpp"
#ifdef CHORUS_WITH_GLES

#include <algorithm>
#include <array>
#include <string>
#include <vector>

#include <fmt/core.h>

namespace chorus {
namespace {

bool lists(const char* names, std::string_view name) {
  return names != nullptr && fmt::format(" {} ", names).find(fmt::format(" {} ", name)) != std::string::npos;
}

bool has_egl_extension(EGLDisplay display, std::string_view name) {
  return lists(eglQueryString(display, EGL_EXTENSIONS), name);
}

template <typename Function>
Function egl_function(const char* name) {
  return reinterpret_cast<Function>(eglGetProcAddress(name));
}

/// Mesa's and NVIDIA's ways to run without a window, and then whatever another vendor's driver has by default.
std::vector<EGLDisplay> windowless_displays() {
  std::vector<EGLDisplay> displays;
  const auto display_of = egl_function<PFNEGLGETPLATFORMDISPLAYEXTPROC>("eglGetPlatformDisplayEXT");
  if (has_egl_extension(EGL_NO_DISPLAY, "EGL_MESA_platform_surfaceless")) {
    displays.push_back(display_of(EGL_PLATFORM_SURFACELESS_MESA, nullptr, nullptr));
  }
  if (has_egl_extension(EGL_NO_DISPLAY, "EGL_EXT_platform_device")) {
    EGLDeviceEXT device = nullptr;
    EGLint count = 0;
    if (egl_function<PFNEGLQUERYDEVICESEXTPROC>("eglQueryDevicesEXT")(1, &device, &count) == EGL_TRUE && count > 0) {
      // Mesa would stand in for NVIDIA's driver with its software renderer.
      const char* names =
          egl_function<PFNEGLQUERYDEVICESTRINGEXTPROC>("eglQueryDeviceStringEXT")(device, EGL_EXTENSIONS);
      const bool is_nvidia = lists(names, "EGL_NV_device_cuda");
      displays.insert(is_nvidia ? displays.begin() : displays.end(),
                      display_of(EGL_PLATFORM_DEVICE_EXT, device, nullptr));
    }
  }
  displays.push_back(eglGetDisplay(EGL_DEFAULT_DISPLAY));
  std::erase(displays, EGL_NO_DISPLAY);
  return displays;
}

/// DRM's code for texels whose bytes are red, green, blue and alpha, as far as there are any.
EGLint drm_format_of(int texel_bytes) {
  constexpr std::array<std::string_view, 4> names{"R8  ", "GR88", "BG24", "AB24"};
  const std::string_view name = names.at(texel_bytes - 1);
  return name[0] | name[1] << 8 | name[2] << 16 | name[3] << 24;
}

}  // namespace

EglContext::Current::Current(const EglContext& context) : own_display_(context.display_) {
  eglBindAPI(EGL_OPENGL_ES_API);
  if (eglMakeCurrent(own_display_, EGL_NO_SURFACE, EGL_NO_SURFACE, context.context_) == EGL_FALSE) {
    const EGLint error = eglGetError();
    eglBindAPI(api_);
    throw GpuError(fmt::format("EGL cannot make its context current: error {:#x}", error));
  }
}

EglContext::Current::~Current() {
  eglMakeCurrent(own_display_, EGL_NO_SURFACE, EGL_NO_SURFACE, EGL_NO_CONTEXT);
  eglBindAPI(api_);
  if (context_ != EGL_NO_CONTEXT) {
    eglMakeCurrent(display_, draw_, read_, context_);
  }
}

EglContext::EglContext() {
  const std::vector<EGLDisplay> displays = windowless_displays();
  if (std::ranges::none_of(displays, [&](EGLDisplay display) { return open(display); })) {
    throw GpuError(displays.empty() ? "EGL finds no GPU driver"
                                    : "no GPU driver gives an OpenGL ES 3.0 context without a window");
  }
  if (has_egl_extension(display_, "EGL_EXT_image_dma_buf_import")) {
    create_image_ = egl_function<PFNEGLCREATEIMAGEKHRPROC>("eglCreateImageKHR");
    destroy_image_ = egl_function<PFNEGLDESTROYIMAGEKHRPROC>("eglDestroyImageKHR");
    bind_image_ = egl_function<decltype(bind_image_)>("glEGLImageTargetTexture2DOES");
  }
  const Current current(*this);
  const auto* renderer = reinterpret_cast<const char*>(glGetString(GL_RENDERER));
  is_software_ = lists(renderer, "llvmpipe") || lists(renderer, "softpipe");
}

// The display is not terminated, since the rest of the process may be using it.
EglContext::~EglContext() { eglDestroyContext(display_, context_); }

bool EglContext::open(EGLDisplay display) {
  constexpr std::array<EGLint, 5> wanted{EGL_RENDERABLE_TYPE, EGL_OPENGL_ES3_BIT, EGL_SURFACE_TYPE, 0, EGL_NONE};
  constexpr std::array<EGLint, 3> version{EGL_CONTEXT_CLIENT_VERSION, 3, EGL_NONE};
  EGLConfig config = nullptr;
  EGLint count = 0;
  if (eglInitialize(display, nullptr, nullptr) == EGL_FALSE ||
      !has_egl_extension(display, "EGL_KHR_surfaceless_context") ||
      eglChooseConfig(display, wanted.data(), &config, 1, &count) == EGL_FALSE || count == 0) {
    return false;
  }
  const EGLenum api = eglQueryAPI();
  eglBindAPI(EGL_OPENGL_ES_API);
  display_ = display;
  context_ = eglCreateContext(display, config, EGL_NO_CONTEXT, version.data());
  eglBindAPI(api);
  return context_ != EGL_NO_CONTEXT;
}

bool EglContext::import_dmabuf(const ImagePlane& plane, Size texels, int texel_bytes) const {
  // Mesa's software renderers accept a dmabuf of any device, and crash when they draw with a camera's.
  if (plane.dmabuf < 0 || bind_image_ == nullptr || (is_software_ && !plane.bytes.empty())) {
    return false;
  }
  const std::array<EGLint, 13> attributes{EGL_WIDTH,
                                          texels.width,
                                          EGL_HEIGHT,
                                          texels.height,
                                          EGL_LINUX_DRM_FOURCC_EXT,
                                          drm_format_of(texel_bytes),
                                          EGL_DMA_BUF_PLANE0_FD_EXT,
                                          plane.dmabuf,
                                          EGL_DMA_BUF_PLANE0_OFFSET_EXT,
                                          static_cast<EGLint>(plane.offset),
                                          EGL_DMA_BUF_PLANE0_PITCH_EXT,
                                          static_cast<EGLint>(plane.stride),
                                          EGL_NONE};
  EGLImageKHR image = create_image_(display_, EGL_NO_CONTEXT, EGL_LINUX_DMA_BUF_EXT, nullptr, attributes.data());
  if (image == EGL_NO_IMAGE_KHR) {
    return false;
  }
  check_gl("drawing");
  bind_image_(GL_TEXTURE_2D, image);
  // The texture keeps the buffer.
  destroy_image_(display_, image);
  return glGetError() == GL_NO_ERROR;
}

void check_gl(const char* work) {
  if (const GLenum error = glGetError(); error != GL_NO_ERROR) {
    throw GpuError(fmt::format("OpenGL ES had error {:#x} while {}", error, work));
  }
}

}  // namespace chorus

#endif
