#include "hw/src/view_cpu/cell_plan.hpp"

#include <limits>

namespace chorus {
namespace {

/// Where the pixels' centres lie in their cell, from 0 to 1.
template <typename Along>
constexpr CellValues<float> cell_shares(Along along) {
  CellValues<float> shares{};
  for (int pixel = 0; pixel < cell_pixels; ++pixel) {
    shares[pixel] = (static_cast<float>(along(pixel)) + 0.5F) / cell_side;
  }
  return shares;
}
constexpr CellValues<float> share_across = cell_shares(column_in_cell);
constexpr CellValues<float> share_down = cell_shares(row_in_cell);

/// A value that runs in straight lines between a cell's corners.
struct Bilinear {
  explicit Bilinear(const Corners& at)
      : start(at[0]), across(at[1] - at[0]), down(at[2] - at[0]), twist(at[0] - at[1] - at[2] + at[3]) {}

  [[nodiscard]] float at(float x, float y) const { return start + x * across + y * (down + x * twist); }

  float start;
  float across;
  float down;
  float twist;
};

/// `corners` and `length` are in pixels of a picture with so many along the axis. `scale` takes them to a level's.
CellPlan::Axis axis_of(const Corners& corners, float length, float pixels, float scale) {
  const auto subpixels = [&](float value) {
    // It is rounded as a positive number, which is quicker.
    const float held = std::min(std::max(value * scale * CellPlan::subpixels, -32000.F), 32000.F);
    return static_cast<std::int16_t>(static_cast<int>(held + 32768.5F) - 32768);
  };
  const Bilinear along(corners);
  const float middle = std::min(std::max(along.at(0.5F, 0.5F), 0.F), pixels) * scale;
  const int origin = static_cast<int>(middle) & ~1;
  return {static_cast<std::int16_t>(origin),
          subpixels(along.start - (static_cast<float>(origin) + 0.5F) / scale),
          subpixels(along.across),
          subpixels(along.down),
          subpixels(along.twist),
          subpixels(length)};
}

/// The ellipse that one pixel of the view covers in a picture.
struct PixelEllipse {
  /// From the picture's pixels to the right and down, for a step to the right in the view and for one down.
  PixelEllipse(float x_across, float x_down, float y_across, float y_down) {
    const float xx = x_across * x_across + x_down * x_down;
    const float yy = y_across * y_across + y_down * y_down;
    const float xy = x_across * y_across + x_down * y_down;
    const float spread = std::sqrt((xx - yy) * (xx - yy) / 4 + xy * xy);
    const float largest = (xx + yy) / 2 + spread;
    major = std::sqrt(largest);
    minor = std::sqrt(std::max(largest - 2 * spread, 0.F));
    major_x = std::copysign(std::sqrt(std::max(largest - yy, 0.F) / std::max(2 * spread, 1e-9F)), xy) * major;
    major_y = std::sqrt(std::max(largest - xx, 0.F) / std::max(2 * spread, 1e-9F)) * major;
  }

  float major;
  float minor;
  float major_x;
  float major_y;
};

class CellPlanner {
 public:
  CellPlanner(CellPlan& plan, const ViewMesh& mesh, std::span<const Size> pictures, bool feathered)
      : plan_(plan),
        mesh_(mesh),
        pictures_(pictures),
        feather_(feather_deg(feathered)),
        finder_(mesh, pictures, feathered),
        node_places_(pictures.size()) {
    std::ranges::transform(pictures, std::back_inserter(level_counts_), Mipmaps::level_count);
  }

  void add_layers(int column, int row) {
    left_ = column * cell_side;
    top_ = row * cell_side;
    nodes_ = finder_.nodes_of(column, row);
    for (const LayerFinder::Layer& found : finder_.find(column, row)) {
      CellPlan::Layer& layer = plan_.layers.emplace_back();
      layer.kind = found.kind;
      layer.camera = static_cast<std::uint8_t>(found.camera);
      layer.coverage = found.opaque ? -1 : add_coverage(found);
      if (found.kind == LayerKind::camera) {
        place(layer);
      }
    }
  }

 private:
  template <typename ValueAt>
  [[nodiscard]] Corners at_corners(const ValueAt& value_at) const {
    return {value_at(nodes_[0]), value_at(nodes_[1]), value_at(nodes_[2]), value_at(nodes_[3])};
  }

  template <typename ShareAt>
  std::int32_t add_shares(const ShareAt& share_at) {
    CellValues<std::int16_t>& shares = plan_.coverages.emplace_back();
    for (int pixel = 0; pixel < cell_pixels; ++pixel) {
      shares[pixel] = static_cast<std::int16_t>(static_cast<int>(share_at(pixel) * 32767));
    }
    return static_cast<std::int32_t>(plan_.coverages.size() - 1);
  }

  std::int32_t add_coverage(const LayerFinder::Layer& layer) {
    if (layer.kind == LayerKind::haze) {
      return add_shares([haze = Bilinear(layer.margins)](int pixel) {
        return std::min(std::max(haze.at(share_across[pixel], share_down[pixel]), 0.F), 1.F);
      });
    }
    if (!mesh_.tiles.empty()) {
      const PixelBox& tile = mesh_.tiles[layer.camera];
      return add_shares(
          [&](int pixel) { return tile.holds(left_ + column_in_cell(pixel), top_ + row_in_cell(pixel)) ? 1.F : 0.F; });
    }
    return add_shares(
        [margin = Bilinear(layer.margins), rival = Bilinear(layer.rivals), feather = feather_](int pixel) {
          const float x = share_across[pixel];
          const float y = share_down[pixel];
          return coverage(margin.at(x, y), rival.at(x, y), feather);
        });
  }

  /// Chooses the level at which a pixel's ellipse is about one pixel wide, and covers its length with taps.
  void place(CellPlan::Layer& layer) {
    const Sighting* sightings = mesh_.cameras[layer.camera].data();
    const auto width = static_cast<float>(pictures_[layer.camera].width);
    const auto height = static_cast<float>(pictures_[layer.camera].height);
    const Corners xs = at_corners([&](std::size_t node) { return sightings[node].point.u * width; });
    const Corners ys = at_corners([&](std::size_t node) { return sightings[node].point.v * height; });
    const Bilinear x(xs);
    const Bilinear y(ys);
    const PixelEllipse ellipse((x.across + x.twist / 2) / cell_side, (x.down + x.twist / 2) / cell_side,
                               (y.across + y.twist / 2) / cell_side, (y.down + y.twist / 2) / cell_side);
    float scale = 1;
    while (layer.level + 1 < level_counts_[layer.camera] &&
           std::max(ellipse.minor, ellipse.major / CellPlan::most_taps) * scale > widest_tap_spacing) {
      ++layer.level;
      scale /= 2;
    }
    const int taps = static_cast<int>(ellipse.major * scale / widest_tap_spacing) + 1;
    layer.taps = static_cast<std::uint8_t>(std::min(taps, CellPlan::most_taps));
    layer.x = axis_of(xs, ellipse.major_x, width, scale);
    layer.y = axis_of(ys, ellipse.major_y, height, scale);

    CellPlan::Camera& camera = plan_.cameras[layer.camera];
    if (layer.level > 0) {
      // A sample of chroma reaches three pixels far.
      const float reach = ellipse.major * scale / 2 + 4;
      const auto pixel = [&](float place, float more) { return static_cast<int>(place * scale + more); };
      PixelBox& needed = camera.mipmaps[layer.level];
      needed = needed.joined({pixel(lowest_of(xs), -reach), pixel(lowest_of(ys), -reach),
                              pixel(highest_of(xs), reach + 1), pixel(highest_of(ys), reach + 1)});
    }
    std::vector<std::uint32_t>& places = node_places_[layer.camera];
    constexpr std::uint32_t unused = std::numeric_limits<std::uint32_t>::max();
    places.resize(mesh_.nodes.area(), unused);
    for (std::size_t corner = 0; corner < nodes_.size(); ++corner) {
      if (places[nodes_[corner]] == unused) {
        places[nodes_[corner]] = static_cast<std::uint32_t>(camera.nodes.size());
        camera.nodes.push_back(sightings[nodes_[corner]].point);
      }
      layer.corners[corner] = places[nodes_[corner]];
    }
  }

  CellPlan& plan_;
  const ViewMesh& mesh_;
  std::span<const Size> pictures_;
  float feather_;
  LayerFinder finder_;
  std::vector<int> level_counts_;
  std::vector<std::vector<std::uint32_t>> node_places_;  ///< By camera and node: its place among the camera's `nodes`.

  // Of the cell in hand.
  int left_ = 0;
  int top_ = 0;
  std::array<std::size_t, 4> nodes_{};
};

/// The least and the most alpha of an overlay in one cell.
std::pair<int, int> alpha_range_in(const Overlay& overlay, int left, int top) {
  if (!overlay.box().holds(left, top)) {
    return {0, 0};
  }
  std::uint8_t all = 255;
  std::uint8_t any = 0;
  for (int y = top; y < top + cell_side; ++y) {
    for (const Rgba& pixel : std::span(&overlay.at(left, y), cell_side)) {
      all &= pixel.a;
      any |= pixel.a;
    }
  }
  return {all, any};
}

}  // namespace

void CellPlan::lay_out(const ViewMesh& mesh, const Overlay& overlay, std::span<const Size> pictures, bool feathered) {
  grid = {mesh.nodes.width - 1, mesh.nodes.height - 1};
  cells.clear();
  layers.clear();
  coverages.clear();
  cameras.resize(pictures.size());
  for (Camera& camera : cameras) {
    camera.nodes.clear();
    camera.mipmaps = {};
  }
  CellPlanner planner(*this, mesh, pictures, feathered);
  for (int row = 0; row < grid.height; ++row) {
    for (int column = 0; column < grid.width; ++column) {
      const std::size_t first = layers.size();
      const auto [least_alpha, most_alpha] = alpha_range_in(overlay, column * cell_side, row * cell_side);
      if (least_alpha < 255) {
        planner.add_layers(column, row);
      }
      cells.push_back(
          {static_cast<std::uint32_t>(first), static_cast<std::uint16_t>(layers.size() - first), most_alpha > 0});
    }
  }
}

}  // namespace chorus
