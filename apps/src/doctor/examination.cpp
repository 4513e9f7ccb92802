#include "apps/src/doctor/examination.hpp"

#include <fmt/core.h>

#include "apps/src/doctor/isp_timing.hpp"
#include "chorus/core/error.hpp"
#include "chorus/hw/pictures.hpp"
#include "core/internal/base/median.hpp"
#include "core/internal/base/text.hpp"
#include "hw/internal/picture_difference.hpp"

namespace chorus {
namespace {

/// What is kept of one camera's stream.
struct StreamSample {
  void add(const CameraFrame& frame) {
    if (!frame.arrived) {
      return;
    }
    if (const auto frames = static_cast<std::int32_t>(frame.sequence - sequence); time && frames > 0) {
      periods.push_back((frame.timestamp - *time).count() / frames);
    }
    sequence = frame.sequence;
    time = frame.timestamp;
    last = frame.picture && frame.input ? frame : last;
  }

  std::uint32_t sequence = 0;
  std::optional<Seconds> time;
  std::vector<double> periods;
  CameraFrame last;  ///< That has both its pictures.
};

class Examination {
 public:
  explicit Examination(const Rig& rig) : rig_(rig), samples_(rig.cameras().size()) {
    findings_.cameras.resize(samples_.size());
  }

  Findings run(std::int64_t sets) {
    stream(sets);
    for (IspFindings& isp : findings_.isps) {
      for (const CameraBudget& placed : isp.budget.cameras) {
        examine_isp(isp, rig_.find_camera(placed.camera));
      }
    }
    // The drivers get their buffers back before they are opened again.
    samples_.clear();
    for (std::size_t camera = 0; camera < findings_.cameras.size(); ++camera) {
      examine_sensor(rig_.spec().cameras[camera], findings_.cameras[camera]);
    }
    return findings_;
  }

 private:
  void stream(std::int64_t sets) {
    Engine engine({rig_}, {.keep_inputs = true, .native_buffers = true});
    isps_measure_ = !engine.flows()[0].from_own_set;
    for (const IspBudget& budget : engine.budgets()) {
      // A rig that names no ISP has the software one.
      const RigSpec& spec = rig_.spec();
      const auto place = std::ranges::find(spec.isps, budget.name, &IspSpec::name) - spec.isps.begin();
      findings_.isps.push_back({budget, spec.isps.empty() ? "" : spec.isp_devices[place].hardware});
    }
    std::string failure;
    try {
      take_sets(engine, sets);
    } catch (const Error& error) {
      failure = fmt::format(": {}", error.what());
    }
    for (std::size_t camera = 0; camera < samples_.size(); ++camera) {
      CameraFindings& found = findings_.cameras[camera];
      if (std::vector<double>& periods = samples_[camera].periods; !periods.empty()) {
        found.fps = 1 / median(periods);
      }
      if (!found.fps || !failure.empty()) {
        found.failures.push_back(
            fmt::format("camera {} did not stream{}", in_quotes(rig_.cameras()[camera].name), failure));
      }
    }
  }

  void take_sets(Engine& engine, std::int64_t sets) {
    const Duration patience = to_duration(Seconds{10} + 3 * shortest_period(rig_.spec()));
    Group& group = engine.group();
    group.open();
    group.prepare();
    group.start(sets);
    while (const std::optional<FrameSet> set = engine.next_set(patience)) {
      for (std::size_t camera = 0; camera < samples_.size(); ++camera) {
        samples_[camera].add(set->cameras[camera]);
      }
      for (const Notice& notice : set->notices) {
        if (notice.camera && std::ranges::count(findings_.cameras[*notice.camera].notices, notice.text) == 0) {
          findings_.cameras[*notice.camera].notices.push_back(notice.text);
        }
      }
    }
    const GroupStatus status = group.status();
    for (std::size_t camera = 0; camera < samples_.size(); ++camera) {
      findings_.cameras[camera].counts = status.cameras[camera];
    }
  }

  void examine_isp(IspFindings& isp, std::size_t index) {
    const RigCamera& camera = rig_.spec().cameras[index];
    const CameraFrame& frame = samples_[index].last;
    CameraFindings& found = findings_.cameras[index];
    if (!frame.picture) {
      found.failures.push_back(
          fmt::format("camera {} got no picture from isp {}", in_quotes(camera.spec.name), in_quotes(isp.budget.name)));
      return;
    }
    try {
      if (!isp.hardware.empty()) {
        IspParameters basic = frame.parameters;
        basic.stages = nullptr;
        found.isp_difference = mean_delta_e(*frame.picture, develop(*frame.input, basic));
      }
      const double rate = measure_isp_rate(*camera.source->open_isp(isp.budget.name), frame, isps_measure_);
      isp.megapixels_per_second = std::min(isp.megapixels_per_second.value_or(rate), rate);
    } catch (const Error& error) {
      found.failures.push_back(
          fmt::format("camera {} has an ISP that failed: {}", in_quotes(camera.spec.name), error.what()));
    }
  }

  static void examine_sensor(const RigCamera& camera, CameraFindings& found) {
    if (!found.fps || !can_be_probed(camera)) {
      return;
    }
    try {
      found.line_time = measure_line_time(camera);
      found.sensor = probe(camera);
    } catch (const Error& error) {
      found.failures.emplace_back(error.what());
    }
  }

  const Rig& rig_;
  std::vector<StreamSample> samples_;
  bool isps_measure_ = false;
  Findings findings_;
};

}  // namespace

Findings examine(const Rig& rig, std::int64_t sets) { return Examination(rig).run(sets); }

}  // namespace chorus
