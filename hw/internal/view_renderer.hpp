#pragma once

#include "core/internal/settings/view_spec.hpp"
#include "hw/internal/shown_pictures.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Draws one view of a rig, on the GPU or the CPU. Make its calls one at a time, from any thread.
class ViewRenderer {
 public:
  /// Works out where each pixel comes from. 0 threads means one per core. Throws `InputError`.
  ViewRenderer(std::shared_ptr<const RigDescription> rig, const ViewSpec& view, int threads);
  ~ViewRenderer();
  ViewRenderer(const ViewRenderer&) = delete;
  ViewRenderer& operator=(const ViewRenderer&) = delete;

  [[nodiscard]] const ViewSpec& spec() const;
  /// As the rig asks for it.
  [[nodiscard]] const ImageFormat& format() const;
  [[nodiscard]] bool on_gpu() const;
  /// Once, after the GPU has been given up: why, as a sentence that names the view.
  [[nodiscard]] std::optional<std::string> take_warning();

  /// Takes the keys that can change while a group runs.
  void configure(const ViewSpec& view);

  /// `view` has this view's size, and is RGB, NV12 or I420. Throws `Error` if not, or for pictures of another rig.
  void render(std::span<const ShownPicture> pictures, Image& view);
  [[nodiscard]] Image render_rgb(std::span<const ShownPicture> pictures);
  /// Into a buffer that is used again once it has been let go. It is a dmabuf where the GPU can draw into one.
  [[nodiscard]] std::shared_ptr<const Image> render_pooled(std::span<const ShownPicture> pictures,
                                                           const ImageFormat& format);

 private:
  struct Body;
  std::unique_ptr<Body> body_;
};

}  // namespace chorus
#pragma GCC visibility pop
