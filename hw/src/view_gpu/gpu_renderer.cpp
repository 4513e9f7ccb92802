#include "hw/src/view_gpu/gpu_renderer.hpp"

#include <fmt/core.h>

#include "hw/src/view_gpu/layer_meshes.hpp"
#include "hw/src/view_gpu/picture_textures.hpp"
#include "hw/src/view_gpu/view_packer.hpp"

namespace chorus {

#ifdef CHORUS_WITH_GLES

namespace {

/// For a bowl in vehicle axes. For a flat view in its pixels, at a depth of 1.
std::vector<float> node_positions(const ViewMesh& mesh, const Bowl* bowl) {
  std::vector<float> positions;
  for (int y = 0; y < mesh.nodes.height; ++y) {
    for (int x = 0; x < mesh.nodes.width; ++x) {
      const Vector3 at = bowl != nullptr ? bowl->node(x, y) : Vector3{1.0 * x * cell_side, 1.0 * y * cell_side, 1};
      positions.insert(positions.end(), {static_cast<float>(at.x), static_cast<float>(at.y), static_cast<float>(at.z)});
    }
  }
  return positions;
}

/// By rows. The view's first row is OpenGL's first, so the picture is upside down in its terms.
std::array<float, 16> clip_matrix(const ViewGeometry& geometry) {
  const Size size = geometry.size();
  const Matrix3 from_pixels{{{2.0 / size.width, 0, -1}, {0, 2.0 / size.height, -1}, {0, 0, 1}}};
  const bool is_bowl = geometry.bowl() != nullptr;
  const Matrix3 m = is_bowl ? multiply(from_pixels, geometry.camera().to_view()) : from_pixels;
  const Vector3 shift = is_bowl ? transform(m, geometry.camera().eye()) * -1 : Vector3{};
  const std::array rows{m[0][0], m[0][1], m[0][2], shift.x, m[1][0], m[1][1],
                        m[1][2], shift.y, m[2][0], m[2][1], m[2][2], shift.z - 2 * VirtualCamera::near_plane,
                        m[2][0], m[2][1], m[2][2], shift.z};
  std::array<float, 16> matrix{};
  std::ranges::copy(rows, matrix.begin());
  return matrix;
}

Rgb shares_of(SrgbCodes codes) { return Rgb::of(codes[0], codes[1], codes[2]) / 255; }

/// All that lives in the context.
class GlScene {
 public:
  explicit GlScene(Size view) {
    GLuint framebuffer = 0;
    glGenFramebuffers(1, &framebuffer);
    glBindFramebuffer(GL_FRAMEBUFFER, framebuffer);
    glDisable(GL_DITHER);
    canvas_.bind(view, sizeof(Rgba));
    if (!draw_into(canvas_.name(), view)) {
      throw GpuError(fmt::format("the GPU cannot draw {}×{} pixels", view.width, view.height));
    }
    check_gl("starting");
  }

  void render(const EglContext& context, ViewGeometry& geometry, std::span<const ShownPicture> pictures, Image& view) {
    static_cast<void>(draw_into(canvas_.name(), geometry.size()));
    const Rgb background = shares_of(background_colour);
    glClearColor(background.r, background.g, background.b, 1);
    glClear(GL_COLOR_BUFFER_BIT);
    glEnable(GL_BLEND);
    std::deque<ScopedTexture> imported;
    draw_layers(context, geometry, pictures, imported);
    draw_overlay(geometry);
    packer_.pack(context, canvas_.name(), view);
    check_gl("drawing");
  }

 private:
  void draw_layers(const EglContext& context, ViewGeometry& geometry, std::span<const ShownPicture> pictures,
                   std::deque<ScopedTexture>& imported) {
    const Bowl* bowl = geometry.bowl();
    const ViewMesh& mesh = bowl != nullptr ? bowl->mesh() : geometry.flat_mesh();
    // A bowl's mesh is the same from every viewpoint.
    const MeshState state{sizes_of(pictures), geometry.spec().feathered, bowl != nullptr ? 0 : geometry.revision()};
    if (state != mesh_state_) {
      meshes_.lay_out(mesh, node_positions(mesh, bowl), state.pictures, state.feathered);
      mesh_state_ = state;
    }
    cameras_.resize(pictures.size());
    layer_program_.use();
    const Rgb background = shares_of(background_colour);
    const std::array stripes{shares_of(lost_colours[0]), shares_of(lost_colours[1])};
    glUniformMatrix4fv(layer_program_["to_clip"], 1, GL_TRUE, clip_matrix(geometry).data());
    glUniform1f(layer_program_["feather"], feather_deg(state.feathered));
    glUniform3fv(layer_program_["background"], 1, &background.r);
    glUniform3fv(layer_program_["lost_colours"], 2, &stripes.front().r);
    glBlendFunc(GL_SRC_ALPHA, GL_ONE_MINUS_SRC_ALPHA);
    // From outside, the near wall would hide the bowl.
    glEnable(GL_CULL_FACE);
    // The canvas must not be a texture while it is drawn into.
    glActiveTexture(GL_TEXTURE0);
    glBindTexture(GL_TEXTURE_2D, 0);
    for (std::size_t index = 0; index < meshes_.layers().size(); ++index) {
      const LayerMeshes::Layer& layer = meshes_.layers()[index];
      if (layer.index_count == 0) {
        continue;
      }
      if (layer.kind == LayerKind::camera) {
        cameras_[layer.camera].bind(context, layer_program_, pictures[layer.camera], imported);
      }
      if (!mesh.tiles.empty()) {
        const PixelBox& tile = mesh.tiles[layer.camera];
        glEnable(GL_SCISSOR_TEST);
        glScissor(tile.left, tile.top, tile.size().width, tile.size().height);
      }
      glUniform1i(layer_program_["kind"], static_cast<GLint>(layer.kind));
      meshes_.draw(index);
      glDisable(GL_SCISSOR_TEST);
    }
  }

  void draw_overlay(const ViewGeometry& geometry) {
    const Overlay& overlay = geometry.overlay();
    const PixelBox& box = overlay.box();
    if (box.empty()) {
      return;
    }
    glActiveTexture(GL_TEXTURE0);
    overlay_.bind(box.size(), sizeof(Rgba));
    if (std::exchange(overlay_revision_, geometry.revision()) != geometry.revision()) {
      overlay_.upload(&overlay.at(box.left, box.top).r, sizeof(Rgba) * box.size().width);
    }
    overlay_program_.use();
    glUniform2i(overlay_program_["corner"], box.left, box.top);
    glViewport(box.left, box.top, box.size().width, box.size().height);
    glBlendFunc(GL_ONE, GL_ONE_MINUS_SRC_ALPHA);
    glDrawArrays(GL_TRIANGLES, 0, 3);
  }

  /// What the meshes were laid out for.
  struct MeshState {
    std::vector<Size> pictures;
    bool feathered = false;
    int revision = 0;

    friend bool operator==(const MeshState&, const MeshState&) = default;
  };

  GlProgram layer_program_{"layer.vert", "layer.frag"};
  GlProgram overlay_program_{"fill.vert", "overlay.frag"};
  ReusedTexture canvas_;
  LayerMeshes meshes_;
  MeshState mesh_state_;
  std::vector<PictureTextures> cameras_;
  ReusedTexture overlay_;
  int overlay_revision_ = -1;
  ViewPacker packer_;
};

class GlesRenderer final : public GpuRenderer {
 public:
  explicit GlesRenderer(Size view) {
    const EglContext::Current current(context_);
    scene_ = std::make_unique<GlScene>(view);
  }

  [[nodiscard]] bool prefers_dmabufs() const override { return context_.prefers_dmabufs(); }

  void render(ViewGeometry& geometry, std::span<const ShownPicture> pictures, Image& view) override {
    const EglContext::Current current(context_);
    scene_->render(context_, geometry, pictures, view);
  }

 private:
  EglContext context_;
  std::unique_ptr<GlScene> scene_;
};

}  // namespace

std::unique_ptr<GpuRenderer> open_gpu_renderer(Size view) { return std::make_unique<GlesRenderer>(view); }

#else

std::unique_ptr<GpuRenderer> open_gpu_renderer(Size /*view*/) {
  throw GpuError("this Chorus was built without OpenGL ES");
}

#endif

}  // namespace chorus
