#include "group/src/actors/camera_actor.hpp"

#include <utility>

#include "core/internal/sensor/motors.hpp"

namespace chorus {
namespace {

std::optional<Loss> loss_of(IspActor::Outcome outcome) {
  switch (outcome) {
    case IspActor::Outcome::done:
      return std::nullopt;
    case IspActor::Outcome::late:
      return Loss::deadline;
    case IspActor::Outcome::stuck:
      return Loss::isp_stuck;
    case IspActor::Outcome::refused:
      break;
  }
  return Loss::isp_busy;
}

Statistics blank_statistics(const CameraActor::Setup& setup) {
  const Size frame = setup.camera.source->info().format.size;
  const Size focus = setup.camera.spec.motors->focus
                         ? Size{std::clamp(frame.width / 16, 1, 15), std::clamp(frame.height / 16, 1, 15)}
                         : Size{};
  return {setup.placement.zones,
          std::vector<Zone>(setup.placement.zones.area()),
          {},
          focus,
          std::vector<FocusZone>(focus.area())};
}

}  // namespace

/// A frame on its way through one ISP or two.
struct CameraActor::Job {
  Result result;
  std::size_t parts_left = 0;
  Capture capture;
  std::shared_ptr<const ControlSettings> settings;
};

CameraActor::CameraActor(Runtime& runtime, const Setup& setup, CameraDevices devices, CameraListener& listener)
    : runtime_(runtime),
      mailbox_(runtime, 0),
      listener_(listener),
      index_(setup.index),
      source_(setup.camera.source->info()),
      period_(setup.camera.spec.period),

      locked_(setup.locked),
      keep_inputs_(setup.keep_inputs),
      devices_(std::move(devices)),
      inputs_(setup.placement.input_buffers, source_.format),
      pictures_(setup.placement.picture_buffers, setup.camera.picture),
      statistics_(setup.placement.picture_buffers + setup.placement.frames_in_flight, blank_statistics(setup)),
      context_(setup.camera.spec, source_, setup.camera.control) {}

CameraActor::~CameraActor() {
  close();
  halt();
}

Decision CameraActor::configure(const std::shared_ptr<const ControlSettings>& settings) {
  Decision proposal;
  mailbox_.call([&] {
    context_.configure(settings);
    proposal = context_.proposal();
  });
  return proposal;
}

void CameraActor::start(RunNumber run, StreamStart start, Decision decision) {
  mailbox_.send([this, run, start, decision = std::move(decision)]() mutable {
    halt();
    run_ = run;
    start.registers = wanted_ = context_.commit(decision);
    beat_.reset();
    begin_stream();
    ++streaming_;
    devices_.sensor->start(*this, start);
  });
}

void CameraActor::stop() {
  mailbox_.send([this] { halt(); });
}

void CameraActor::halt() {
  if (streaming_ % 2 == 1) {
    ++streaming_;
    devices_.sensor->stop();
  }
}

void CameraActor::begin_stream() {
  stream_ = {.period = period_};
  if (source_.mode) {
    stream_.controls.emplace(source_.mode->delays, wanted_);
    if (locked_) {
      stream_.lock.emplace(*source_.mode);
    }
  }
}

void CameraActor::schedule(Time when, std::function<void()> task) {
  mailbox_.send_at(when, [this, streaming = streaming_.load(), task = std::move(task)] {
    if (streaming == streaming_) {
      task();
    }
  });
}

void CameraActor::notify(std::string text) { listener_.notify({index_, std::move(text)}); }

Registers CameraActor::on_restart() {
  listener_.notify({index_, "has restarted its stream"});
  begin_stream();
  return wanted_;
}

void CameraActor::on_frame(Frame frame) {
  const Time arrived = now();
  const FrameClock::Tick tick = stream_.last =
      stream_.clock.tick(frame.sequence, frame.timestamp, arrived, stream_.period);
  stream_.begun = true;
  if (tick.fault != FrameClock::Fault::none) {
    const bool frozen = tick.fault == FrameClock::Fault::frozen;
    listener_.notify({index_, frozen ? "has timestamps that stand still; its frames are timed by their arrival"
                                     : "has timestamps that jumped; they are put right by the frames' arrival"});
  }
  Arrival arrival{.run = run_,
                  .image = std::move(frame.image),
                  .lost_before = tick.lost + unreported_,
                  .index = tick.index,
                  .sequence = frame.sequence,
                  .arrived = arrived,
                  .period = period_,
                  .capture = {source_.fixed_exposure, source_.fixed_exposure, source_.fixed_exposure, tick.time},
                  .beat = {tick.time, period_}};
  if (source_.mode && stream_.controls) {
    drive_sensor(*source_.mode, *stream_.controls, arrival);
  }
  if (frame.exposure && frame.exposure->total() != arrival.capture.exposure.total()) {
    arrival.capture.before = arrival.capture.after = *frame.exposure;
  }
  arrival.capture.exposure = frame.exposure.value_or(arrival.capture.exposure);
  context_.complete(arrival.capture);
  if (source_.mode && tick.index < source_.mode->bad_first_frames) {
    arrival.loss = Loss::warm_up;
  } else if (frame.corrupt || !arrival.image) {
    arrival.loss = frame.corrupt ? Loss::corrupt : Loss::no_buffer;
  }
  const int frames = arrival.lost_before + 1;
  unreported_ = listener_.arrived(index_, std::move(arrival)) ? 0 : frames;
}

void CameraActor::drive_sensor(const SensorMode& mode, DelayedControls& controls, Arrival& arrival) {
  const Registers in_force = controls.begin_frame(arrival.index);

  stream_.period = mode.line_time * in_force.frame_lines;
  // The lock's extra lines are no change of rate.
  const bool slowed = in_force.frame_lines > mode.frame_lines + mode.frame_lines / 8;
  arrival.period = slowed ? stream_.period : period_;
  int extra_lines = 0;
  if (stream_.lock) {
    stream_.lock->observe(arrival.index, arrival.capture.time, controls);
    arrival.beat = stream_.lock->natural();
    extra_lines = beat_ ? stream_.lock->extra_lines(*beat_) : 0;
  }
  const Registers write = controls.next_write(extra_lines);
  const Registers held = devices_.sensor->write(write);
  controls.written(held);
  arrival.capture = {mode.exposure(in_force), mode.exposure(controls.neighbour(-1)),
                     mode.exposure(controls.neighbour(1)), arrival.capture.time};
  if (!std::exchange(stream_.writes_failing, held != write) && held != write) {
    listener_.notify({index_, "lost a control write; it is sent again"});
  }
}

void CameraActor::actuate() {
  if (streaming_ % 2 == 1 && stream_.begun && stream_.actuators != context_.actuators()) {
    stream_.actuators = context_.actuators();
    devices_.sensor->actuate(context_.actuators());
  }
}

void CameraActor::commit(Commitment commitment) {
  mailbox_.send([this, commitment = std::move(commitment)] {
    wanted_ = context_.commit(commitment.decision);
    beat_ = commitment.beat;
    actuate();
    if (stream_.controls) {
      const FrameIndex ahead = stream_.begun ? std::llround((commitment.from - stream_.last.time) / stream_.period) : 0;
      stream_.controls->request(wanted_, stream_.last.index + ahead);
    }
  });
}

void CameraActor::develop(Order order) {
  mailbox_.send([this, order = std::move(order)] { submit(order); });
}

void CameraActor::submit(const Order& order) {
  const Arrival& arrival = order.frame;
  const auto job =
      std::make_shared<Job>(Job{{arrival.run, order.set}, devices_.parts.size(), arrival.capture, order.settings});
  CameraFrame& frame = job->result.frame;
  FrameParameters development = context_.isp_parameters(order.decision, arrival.capture);
  IspJob work{arrival.image, development.parameters, pictures_.acquire(), statistics_.acquire()};
  if (!work.statistics) {
    conclude(*job, IspActor::Outcome::refused);
    return;
  }
  work.statistics->histogram.fill(0);
  frame.picture = work.picture;
  frame.statistics = work.statistics;
  frame.exposure = arrival.capture.exposure;
  frame.digital_gain = development.digital_gain;
  frame.wb_gains = development.wb_gains;
  frame.parameters = std::move(development.parameters);
  if (source_.format.layout == PixelLayout::bayer) {
    frame.temperature = order.decision.white.temperature;
  }
  if (keep_inputs_ && frame.picture) {
    frame.input = arrival.image;
    frame.parameters_alone = context_.isp_parameters(context_.proposal(), arrival.capture).parameters;
  }
  for (const CameraDevices::Part& part : devices_.parts) {
    work.first_zone_column = part.columns.first_zone_column;
    work.end_zone_column = part.columns.end_zone_column;
    const auto finished = [this, mailbox = mailbox_, job](IspActor::Outcome outcome) {
      mailbox.send([this, job, outcome] { conclude(*job, outcome); });
    };
    part.isp->submit({part.columns.input, part.context, work, part.columns.cost, period_, order.set, arrival.arrived,
                      order.deadline, finished});
  }
}

void CameraActor::conclude(Job& job, IspActor::Outcome outcome) {
  CameraFrame& frame = job.result.frame;
  frame.loss = frame.loss ? frame.loss : loss_of(outcome);
  if (frame.statistics && --job.parts_left > 0) {
    return;
  }
  job.result.measured = now();
  if (!frame.loss) {
    context_.configure(job.settings);
    const Observation& seen = job.result.observation.emplace(context_.observe(frame.statistics, job.capture));
    frame.control = seen.raw ? std::optional(seen.status) : std::nullopt;
    actuate();
    frame.loss = frame.picture ? std::nullopt : std::optional(Loss::slow_consumer);
  }
  if (frame.loss) {
    frame.picture = frame.input = nullptr;
    frame.statistics = nullptr;
  }
  listener_.finished(index_, std::move(job.result));
}

}  // namespace chorus
