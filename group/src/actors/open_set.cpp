#include "group/src/actors/open_set.hpp"

#include <algorithm>
#include <utility>

namespace chorus {
namespace {

Loss loss_of_absent(SetAssembler::Presence presence) {
  using Presence = SetAssembler::Presence;
  return presence == Presence::absent    ? Loss::no_frame
         : presence == Presence::drifted ? Loss::clock_drift
                                         : Loss::not_due;
}

}  // namespace

OpenSet::OpenSet(Rig measured_under, RenderingNeeds rendering_needs)
    : settings(std::move(measured_under)),
      needs(rendering_needs),
      frames(settings.cameras().size()),
      results(frames.size()),
      meter_losses(frames.size()),
      absences(frames.size()) {}

void OpenSet::add_arrival(std::size_t camera, const FrameArrival& arrival, Time epoch, Seconds set_period) {
  CameraFrame& frame = frames[camera];
  frame.loss = arrival.loss.value_or(Loss::deadline);
  frame.arrived = true;
  frame.sequence = arrival.sequence;
  frame.timestamp = arrival.captured.capture.time - epoch;
  frame.exposure = arrival.captured.capture.exposure;
  frame.input = arrival.kept_input;
  results[camera].arrived(arrival.captured, set_period);
}

void OpenSet::add_measurement(std::size_t camera, MeasureResult result) {
  if (!result.observation) {
    meter_losses[camera] = result.loss;
    return;
  }
  const Observation& observation = *result.observation;
  frames[camera].statistics = observation.statistics;
  frames[camera].exposure = observation.exposure;
  frames[camera].control = observation.raw ? std::optional(observation.status) : std::nullopt;
  results[camera].observation = std::move(result.observation);
  last_measured = std::max(last_measured, result.measured);
}

void OpenSet::add_picture(std::size_t camera, ProcessResult result) {
  CameraFrame& frame = frames[camera];
  CameraFrame& processed = result.frame;
  frame.loss = processed.loss;
  frame.picture = std::move(processed.picture);
  frame.correction_deferred = processed.correction_deferred;
  frame.digital_gain = processed.digital_gain;
  frame.wb_gains = processed.wb_gains;
  frame.temperature = processed.temperature;
  frame.parameters = std::move(processed.parameters);
  frame.parameters_alone = std::move(processed.parameters_alone);
  if (result.observation) {
    add_measurement(camera, {.observation = std::move(result.observation), .measured = result.measured});
  }
}

std::vector<CameraResult> OpenSet::take_results(const SetAssembler::Closed& set, const std::vector<bool>& joined) {
  for (std::size_t camera = 0; camera < frames.size(); ++camera) {
    const CameraFrame& frame = frames[camera];
    results[camera].loss = frame.arrived ? frame.loss.value_or(Loss::no_frame)
                                         : absences[camera].value_or(loss_of_absent(set.cameras[camera]));
    results[camera].joined = joined[camera];
  }
  // Frames that come after the decision still need their entries.
  return std::exchange(results, std::vector<CameraResult>(frames.size()));
}

std::vector<CameraFrame> OpenSet::take_frames(const SetAssembler::Closed& set, const std::vector<bool>& joined) {
  for (std::size_t camera = 0; camera < frames.size(); ++camera) {
    CameraFrame& frame = frames[camera];
    frame.joined = joined[camera];
    if (!frame.arrived) {
      frame.loss = absences[camera].value_or(loss_of_absent(set.cameras[camera]));
    } else if (meter_losses[camera]) {
      frame.loss = meter_losses[camera];
    } else if (!frame.loss && !frame.statistics) {
      // The frame was released unmeasured, and its meter has not answered since.
      frame.loss = Loss::deadline;
    }
    if (frame.loss) {
      frame.picture = nullptr;
      frame.statistics = nullptr;
    }
  }
  return std::move(frames);
}

Time OpenSet::next_release() const {
  return held.empty() ? Time::max() : std::ranges::min_element(held, {}, &HeldFrame::release_by)->release_by;
}

}  // namespace chorus
