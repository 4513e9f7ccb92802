#pragma once

#include <array>
#include <functional>
#include <memory>
#include <vector>

#include "chorus/core/image.hpp"
#include "chorus/core/stages.hpp"
#include "chorus/core/statistics.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Colour gains across a frame, as a lens-shading block takes them. The outer nodes lie on the outer pixels.
struct GainMesh {
  Size nodes;              ///< At least two by two.
  std::vector<Rgb> gains;  ///< Row by row.

  /// The bilinear gain at a place given as shares of the frame's width and height.
  [[nodiscard]] Rgb at(float u, float v) const;
  [[nodiscard]] GainMesh resized(Size new_nodes) const;
};

/// Takes linear light to encoded output, both from 0 to 1, in straight lines between fixed knots.
struct ToneCurve {
  static constexpr int segments = 31;

  /// Where a knot lies on the input axis. They crowd towards black, where curves bend most.
  [[nodiscard]] static constexpr float knot(int index) {
    return index <= 16 ? static_cast<float>(index) / 256 : static_cast<float>(index - 15) / 16;
  }
  [[nodiscard]] float operator()(float linear) const;

  std::array<float, segments + 1> output{};  ///< Never falling.
};

/// How to develop one frame, in the order of use. A processed frame takes only `gains` and `mesh`.
struct IspParameters {
  float black_level = 0;                    ///< As a share of full scale.
  float white_level = 1;                    ///< Where the sensor clips, as a share of full scale.
  Rgb gains = Rgb::all(1);                  ///< White balance, digital gain and the group's gain, in one.
  std::shared_ptr<const GainMesh> mesh;     ///< Lens shading and the group's mesh, in one. May be null.
  float clip = 1;                           ///< Every channel is cut here after the gains, so highlights stay neutral.
  Matrix3 colour_matrix = identity_matrix;  ///< To linear sRGB. Each row sums to 1.
  ToneCurve tone;
  std::array<float, 2> hdr_ratios{1, 1};  ///< How many times as long each exposure of an HDR frame is as the next.
  float hdr_white = 1;                    ///< The level after `gains` that the HDR merge compresses to white.
  std::shared_ptr<const Stages> stages;   ///< What the `full` pipeline of the software ISP adds. Null for `basic`.
};

/// One frame, or the left or right part of one, for an ISP to work on.
struct IspJob {
  std::shared_ptr<const Image> input;  ///< Do not keep it beyond the job: its driver may be waiting for it.
  IspParameters parameters;
  std::shared_ptr<Image> picture;          ///< Null if only statistics are wanted.
  std::shared_ptr<Statistics> statistics;  ///< Comes sized and zeroed. The job fills its own columns.
  int first_zone_column = 0;               ///< The job covers these columns of zones, and the pixels under them.
  int end_zone_column = 0;
  /// False if a `Meter` has measured the frame. Then `statistics` only gives the grid, and nobody reads its figures.
  bool statistics_wanted = true;
};

/// The format of the pictures made from frames of a format: NV12 from Bayer, and otherwise the frames' own.
[[nodiscard]] constexpr ImageFormat picture_format(const ImageFormat& input) {
  return {.layout = input.layout == PixelLayout::bayer ? PixelLayout::nv12 : input.layout,
          .size = input.size,
          .encoding = input.is_yuv() ? input.encoding : YuvEncoding{}};
}

/// The first pixel of a zone along one axis. Always even, so that no zone splits a Bayer quad.
[[nodiscard]] constexpr int zone_edge(int zone, int zones, int pixels) {
  return zone >= zones ? pixels : 2 * (zone * (pixels / 2) / zones);
}

/// One camera's context on an ISP: whatever the ISP remembers about that camera lives here.
/// Calls come from one thread at a time, and never while another context of the same ISP has a job.
class Isp {
 public:
  virtual ~Isp() = default;

  /// Starts the job. `done` is called once, from any thread, before or after this returns.
  /// If this throws, the job is aborted, its frame is lost as `Loss::isp_failed`, and the next job comes as usual.
  virtual void process(const IspJob& job, std::function<void()> done) = 0;

  /// Gives up a job that threw or did not finish in time. After this the job's buffers must not be touched.
  virtual void abort() {}

  /// Whether this ISP honours planes and strides, and takes its source's YUV as it is.
  /// If not, each frame that needs it is first converted to packed Bayer or RGB, and pictures are packed.
  [[nodiscard]] virtual bool takes_native_buffers() const { return false; }

  /// May supply the camera's buffers: at least `request.count` images of `request.format`, or none to decline.
  /// The ISP is asked first for pictures, and after the sensor for frames. If both decline, Chorus allocates packed
  /// ones. The images may outlive the ISP.
  [[nodiscard]] virtual std::vector<Image> allocate_buffers(const BufferRequest& /*request*/) { return {}; }
};

/// Measures one camera's frames where they lie in memory, before its ISP takes them. With it, a set is rendered from
/// its own statistics. Calls come from one thread at a time.
class Meter {
 public:
  virtual ~Meter() = default;

  /// Fills all of `statistics`, whose grids come sized. Of `parameters`, only what describes the frame counts: its
  /// levels, its HDR ratios and its companding. If this throws, the frame is lost as `Loss::isp_failed`.
  virtual void measure(const Image& frame, const IspParameters& parameters, Statistics& statistics) = 0;
};

}  // namespace chorus
#pragma GCC visibility pop
