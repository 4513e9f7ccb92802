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
  ProcessResult result;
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
      keep_inputs_(setup.options.keep_inputs),
      devices_(std::move(devices)),
      inputs_(setup.placement.input_buffers, source_.format),
      pictures_(setup.placement.picture_buffers, setup.camera.picture),
      // One more for the observation that the group keeps.
      statistics_(setup.placement.picture_buffers + setup.placement.frames_in_flight + 1, blank_statistics(setup)),
      input_slots_(setup.placement.picture_buffers, std::monostate{}),
      loop_(setup.camera, setup.phase_locked, setup.options.log != nullptr) {}

CameraActor::~CameraActor() {
  close();
  stop_sensor();
}

Decision CameraActor::configure(const std::shared_ptr<const ControlSettings>& settings) {
  Decision proposal;
  mailbox_.call([&] {
    loop_.configure(settings);
    proposal = loop_.proposal();
  });
  return proposal;
}

void CameraActor::start(RunNumber run, StreamStart start, Decision decision) {
  mailbox_.send([this, run, start, decision = std::move(decision)]() mutable {
    stop_sensor();
    run_ = run;
    start.registers = loop_.start(decision);
    ++stream_number_;
    devices_.sensor->start(*this, start);
  });
}

void CameraActor::stop() {
  mailbox_.send([this] { stop_sensor(); });
}

void CameraActor::stop_sensor() {
  if (is_streaming()) {
    ++stream_number_;
    devices_.sensor->stop();
  }
}

void CameraActor::schedule(Time when, std::function<void()> task) {
  mailbox_.send_at(when, [this, stream = stream_number_.load(), task = std::move(task)] {
    if (stream == stream_number_) {
      task();
    }
  });
}

void CameraActor::notify(std::string text) { listener_.notify({index_, std::move(text)}); }

void CameraActor::report_notices() {
  for (std::string& text : loop_.take_notices()) {
    notify(std::move(text));
  }
}

Registers CameraActor::on_restart() {
  const Registers registers = loop_.restart();
  report_notices();
  return registers;
}

void CameraActor::on_frame(Frame frame) {
  const Time arrived = now();
  FrameArrival arrival{.run = run_,
                       .captured = loop_.begin_frame({frame.sequence, frame.timestamp, arrived, frame.exposure}),
                       .sequence = frame.sequence,
                       .arrived = arrived};
  if (const auto& write = arrival.captured.write) {
    loop_.confirm_write(devices_.sensor->write(*write));
  }
  report_notices();

  if (arrival.captured.warming_up) {
    arrival.loss = Loss::warm_up;
  } else if (frame.corrupt || !frame.image) {
    arrival.loss = frame.corrupt ? Loss::corrupt : Loss::no_buffer;
  } else {
    arrival.kept_input = keep_input(frame.image);
    arrival.image = std::move(frame.image);
  }
  arrival.captured.lost_before += unreported_;
  const int frames = arrival.captured.lost_before + 1;
  unreported_ = listener_.arrived(index_, std::move(arrival)) ? 0 : frames;
}

std::shared_ptr<const Image> CameraActor::keep_input(const std::shared_ptr<const Image>& image) {
  const std::shared_ptr<std::monostate> slot = keep_inputs_ ? input_slots_.acquire() : nullptr;
  if (!slot) {
    return nullptr;
  }
  return {std::make_shared<std::pair<std::shared_ptr<void>, std::shared_ptr<const Image>>>(slot, image), image.get()};
}

void CameraActor::actuate() {
  if (const auto actuators = is_streaming() ? loop_.take_actuation() : std::nullopt) {
    devices_.sensor->actuate(*actuators);
  }
}

void CameraActor::apply(CameraCommand command, std::shared_ptr<void> receipt) {
  mailbox_.send([this, command = std::move(command), receipt = std::move(receipt)] {
    loop_.apply(command);
    actuate();
  });
}

void CameraActor::process(ProcessRequest request) {
  mailbox_.send([this, request = std::move(request)] { submit(request); });
}

void CameraActor::submit(const ProcessRequest& request) {
  const FrameArrival& arrival = request.frame;
  const Capture& capture = arrival.captured.capture;
  const auto job =
      std::make_shared<Job>(Job{{arrival.run, request.set}, devices_.parts.size(), capture, request.settings});
  CameraFrame& frame = job->result.frame;

  FrameParameters parameters = loop_.isp_parameters(request.rendering, capture);
  // A consumer that asked for inputs gets no picture without its input.
  const bool consumer_has_room = !keep_inputs_ || arrival.kept_input;
  IspJob work{arrival.image, parameters.parameters, consumer_has_room ? pictures_.acquire() : nullptr,
              statistics_.acquire()};
  if (!work.statistics) {
    conclude(*job, IspActor::Outcome::refused);
    return;
  }
  work.statistics->histogram.fill(0);
  frame.picture = work.picture;
  frame.statistics = work.statistics;
  frame.digital_gain = parameters.digital_gain;
  frame.wb_gains = parameters.wb_gains;
  frame.parameters = std::move(parameters.parameters);
  if (source_.format.layout == PixelLayout::bayer) {
    frame.temperature = request.rendering.white.temperature;
  }
  if (keep_inputs_ && frame.picture) {
    frame.parameters_alone = loop_.isp_parameters(loop_.proposal(), capture).parameters;
  }

  for (const CameraDevices::Part& part : devices_.parts) {
    work.first_zone_column = part.columns.first_zone_column;
    work.end_zone_column = part.columns.end_zone_column;
    const auto finished = [this, mailbox = mailbox_, job](IspActor::Outcome outcome) {
      mailbox.send([this, job, outcome] { conclude(*job, outcome); });
    };
    part.isp->submit({part.columns.input, part.context, work, part.columns.cost, period_, request.set, arrival.arrived,
                      request.deadline, finished});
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
    const Observation& observation =
        job.result.observation.emplace(loop_.observe(frame.statistics, job.capture, job.settings));
    frame.control = observation.raw ? std::optional(observation.status) : std::nullopt;
    frame.loss = frame.picture ? std::nullopt : std::optional(Loss::slow_consumer);
  }
  if (frame.loss) {
    frame.picture = nullptr;
    frame.statistics = nullptr;
  }
  listener_.finished(index_, std::move(job.result));
  actuate();
}

}  // namespace chorus
