#pragma once

#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "chorus/core/control_status.hpp"
#include "chorus/core/isp.hpp"
#include "chorus/core/log.hpp"
#include "chorus/group/frame_set.hpp"
#include "chorus/group/rig.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// A grid of figures, as an ISP gives it. The zones tile the frame.
struct ZoneGrid {
  enum class Form {
    means,   ///< For each zone: luma; R, G, B; or R, Gr, Gb, B.
    sums,    ///< The same, summed over `counts` pixels.
    ratios,  ///< R/G and B/G, where `full_scale` stands for 1. They need a luma grid beside them.
    bins,    ///< A small histogram of luma, its bins centred on `bin_levels`.
  };

  Size size;  ///< Empty if there is no such grid.
  Form form = Form::means;
  std::vector<double> values;            ///< Zone by zone, row by row.
  std::vector<double> counts;            ///< For each zone, if known. One of 0 marks a zone that says nothing.
  std::vector<double> bin_levels;        ///< On the same scale as means.
  Rgb full_scale = Rgb::all(1);          ///< The mean of pixels that clip. Luma goes by green's.
  double black_level = 0;                ///< As a share of full scale, unless the ISP has taken it off.
  Rgb gains = Rgb::all(1);               ///< What the ISP had multiplied by when it measured, such as white balance,
  std::shared_ptr<const GainMesh> mesh;  ///< and the mesh, if any.
  bool srgb_encoded = false;             ///< The figures are of gamma-encoded pixels, as from a processed camera.
};

/// What an ISP measured in one frame. It needs at least one of the two grids.
struct IspMeasurement {
  ZoneGrid colour;
  ZoneGrid luma;
  std::vector<std::uint32_t> histogram;  ///< Any number of even bins up to full scale, or none.
  double histogram_gain = 1;             ///< What the ISP had multiplied by when it counted.
  Size focus_grid;
  std::vector<FocusZone> focus;  ///< On any scale, as long as it stays the same.
};

/// Brings an ISP's figures into Chorus's form. Safe from any thread. Throws `InputError` if they do not add up.
[[nodiscard]] Statistics to_statistics(const IspMeasurement& measurement);

/// What one camera gave in a step. Whatever is not given is taken to be as planned.
struct CameraInput {
  enum class State {
    arrived,  ///< A frame came, even if it is of no use.
    not_due,  ///< No frame was expected, since the camera is slower than the steps. Its last one still counts.
    absent,   ///< A frame was expected, and none came.
  };

  State state = State::arrived;
  const Statistics* statistics = nullptr;  ///< Null if the frame was corrupt, or was not measured.
  std::optional<std::uint32_t> sequence;   ///< The driver's counter. It may start anywhere, wrap or repeat.
  std::optional<Time> timestamp;           ///< The driver's, on one clock for all cameras.
  std::optional<Time> arrival;             ///< On the host's clock. With it, timestamps that freeze or jump are mended.
  std::optional<Exposure> exposure;        ///< What took the frame, if the sensor reports it.
  /// The frame was measured in memory, and is yet to be rendered. The step then gives `CameraControls::this_frame`.
  bool awaits_rendering = false;
};

/// How to render a frame with what was decided from its own set.
struct FrameRendering {
  IspParameters parameters;    ///< The mesh is never null.
  double digital_gain = 1;     ///< In `parameters.gains`, for users who report it.
  Rgb wb_gains = Rgb::all(1);  ///< The same.
  std::int64_t revision = 0;   ///< Of the settings behind `parameters`.
};

/// What to do with one camera after a step.
struct CameraControls {
  /// Write these now, if a frame arrived; each comes just early enough for its delay. Otherwise they are unchanged.
  Registers registers;
  Actuators actuators;
  Exposure exposure;                    ///< What will take the next frame.
  IspParameters parameters;             ///< How to render or measure the next frame. The mesh is never null.
  std::optional<ControlStatus> status;  ///< Of the raw frame that was measured.
  std::vector<std::string> notices;     ///< Each follows the camera's name. The first camera gets the group's too.
  double digital_gain = 1;              ///< In `parameters.gains`, for users who report it.
  Rgb wb_gains = Rgb::all(1);           ///< The same.
  bool dissents = false;      ///< The camera keeps disagreeing with all its neighbours: covered, dirty or knocked.
  std::int64_t revision = 0;  ///< Of the settings behind `parameters`: 0, and one more for each change.
  std::optional<FrameRendering> this_frame;  ///< For the frame of this step, if it arrived and `awaits_rendering`.
};

/// A group's 3A for users with their own ISP and drivers: statistics in, controls out. It drives the same control loop
/// as a `Group`, without a thread, a clock or pixel code. Make its calls one at a time. docs/stepper.md has an example.
class Stepper {
 public:
  /// Meshes come with `mesh_nodes`. Throws `InputError` if those are fewer than 2×2.
  explicit Stepper(const Rig& rig, Size mesh_nodes = {17, 17});
  ~Stepper();
  Stepper(const Stepper&) = delete;
  Stepper& operator=(const Stepper&) = delete;

  /// For each camera. Before the first step, what to start with.
  [[nodiscard]] const std::vector<CameraControls>& controls() const;

  /// One step. Call it once in each frame period of the fastest camera, with an entry for each camera.
  /// It ignores the statistics of a sensor's bad first frames.
  /// Throws `InputError` for another number of entries, or for one that makes no sense; then nothing has changed.
  const std::vector<CameraControls>& advance(std::span<const CameraInput> cameras);
  /// The same with nothing but statistics, all of which count. Null stands for a frame that was lost, or for a slower
  /// camera that was not due.
  const std::vector<CameraControls>& step(std::span<const Statistics* const> frames);

  /// Says what a sensor holds after the step's write, if that failed or was altered. The write is sent again with the
  /// next frame. Returns the camera's controls, corrected for it. Throws `InputError` for an unknown camera.
  const CameraControls& report_write(std::size_t camera, const Registers& held);
  /// A sensor begins to stream anew, after a reset or a replug. Returns what to start it with. Throws likewise.
  const CameraControls& restart(std::size_t camera);

  /// Frames are measured under other settings from the next step on. They take effect whole, a few steps later, as
  /// with `Group::apply`. Throws `InputError` for another rig.
  void apply(const Rig& rig);
  /// The same for typed changes, as with `Group::adjust`. Returns the revision.
  std::int64_t adjust(const ControlChanges& changes, std::string_view camera = {});

  /// Has each decision explained, within the step that makes it. An empty hook ends that.
  void set_log(LogHook hook);

  /// Writes the lasting corrections, for `group.stitch.learned` to name. Throws `Error`.
  void save_learned(const std::filesystem::path& path) const;

 private:
  struct Body;
  std::unique_ptr<Body> body_;
};

}  // namespace chorus
#pragma GCC visibility pop
