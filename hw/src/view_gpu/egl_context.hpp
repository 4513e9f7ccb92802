#pragma once
#ifdef CHORUS_WITH_GLES

#define EGL_NO_X11
#include <EGL/egl.h>
#include <EGL/eglext.h>
#include <GLES3/gl3.h>

#include "chorus/core/image.hpp"
#include "hw/src/view_gpu/gpu_error.hpp"

namespace chorus {

/// An OpenGL ES 3.0 context without a window. All that is made in it goes with it.
class EglContext {
 public:
  /// While it lives, the context is this thread's. Then the thread gets back the one that it had.
  class Current {
   public:
    explicit Current(const EglContext& context);
    ~Current();
    Current(const Current&) = delete;
    Current& operator=(const Current&) = delete;

   private:
    EGLDisplay own_display_;
    EGLenum api_ = eglQueryAPI();
    EGLDisplay display_ = eglGetCurrentDisplay();
    EGLSurface draw_ = eglGetCurrentSurface(EGL_DRAW);
    EGLSurface read_ = eglGetCurrentSurface(EGL_READ);
    EGLContext context_ = eglGetCurrentContext();
  };

  /// Throws `GpuError`.
  EglContext();
  ~EglContext();
  EglContext(const EglContext&) = delete;
  EglContext& operator=(const EglContext&) = delete;

  /// Whether it takes dmabufs even where the CPU could copy them.
  [[nodiscard]] bool prefers_dmabufs() const { return bind_image_ != nullptr && !is_software_; }
  /// Makes a plane's dmabuf the storage of the bound texture, as so many texels of 1 to 4 bytes. False if the plane
  /// has none, is better copied, or the driver refuses it.
  [[nodiscard]] bool import_dmabuf(const ImagePlane& plane, Size texels, int texel_bytes) const;

 private:
  [[nodiscard]] bool open(EGLDisplay display);

  EGLDisplay display_ = EGL_NO_DISPLAY;
  EGLContext context_ = EGL_NO_CONTEXT;
  bool is_software_ = false;
  PFNEGLCREATEIMAGEKHRPROC create_image_ = nullptr;
  PFNEGLDESTROYIMAGEKHRPROC destroy_image_ = nullptr;
  void (*bind_image_)(GLenum target, void* image) = nullptr;
};

/// Throws `GpuError` if OpenGL has had an error. `work` follows "while", as in "drawing".
void check_gl(const char* work);

}  // namespace chorus

#endif
