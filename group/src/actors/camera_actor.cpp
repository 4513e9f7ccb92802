#include "group/src/actors/camera_actor.hpp"

#include <utility>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "group/src/actors/shared_isps.hpp"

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
    case IspActor::Outcome::failed:
      return Loss::isp_failed;
    case IspActor::Outcome::refused:
      break;
  }
  return Loss::isp_busy;
}

Statistics blank_statistics(const CameraActor::Setup& setup) {
  // Focus zones are at least 16 pixels wide, so that the low band has something to compare.
  constexpr int least_focus_pixels = 16;
  constexpr int most_focus_zones = 15;
  const auto focus_zones = [&](int pixels) {
    return std::clamp(pixels / least_focus_pixels, 1, int{most_focus_zones});
  };
  const Size frame = setup.camera.source->info().format.size;
  const Size focus =
      setup.camera.spec.motors->focus ? Size{focus_zones(frame.width), focus_zones(frame.height)} : Size{};
  return {setup.placement.zones,
          std::vector<Zone>(setup.placement.zones.area()),
          {},
          focus,
          std::vector<FocusZone>(focus.area())};
}

CameraBuffers allocate_buffers(const CameraActor::Setup& setup, const CameraDevices& devices) {
  std::vector<Isp*> isps;
  isps.reserve(devices.parts.size());
  for (const CameraDevices::Part& part : devices.parts) {
    isps.push_back(part.context.get());
  }
  // A camera uses one buffer for the work in hand, one more if it is a period late, and one for the consumer's set.
  const bool real_clock = setup.options.realtime;
  const bool deferred = defers_correction(setup.options, setup.camera);
  const int resident_frames = setup.options.keep_inputs || deferred ? 3 : 2;
  const int resident_pictures = deferred ? 0 : 3;
  return {{.name = setup.camera.spec.name,
           .source = setup.camera.source->info(),
           .picture = setup.camera.picture,
           .frame_count = setup.placement.input_buffers,
           .frames_in_flight = setup.placement.frames_in_flight,
           .picture_count = setup.placement.picture_buffers,
           .native_consumer = setup.options.native_buffers,
           .resident_frames = real_clock ? resident_frames : 0,
           .resident_pictures = real_clock ? resident_pictures : 0},
          *devices.sensor,
          isps};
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
      defers_correction_(defers_correction(setup.options, setup.camera)),
      keep_inputs_(setup.options.keep_inputs || defers_correction_),
      frames_held_(keep_inputs_ ? setup.placement.picture_buffers : setup.placement.frames_in_flight),
      devices_(std::move(devices)),
      buffers_(allocate_buffers(setup, devices_)),
      // One more for the observation that the group keeps.
      statistics_(setup.placement.picture_buffers + setup.placement.frames_in_flight + 1, blank_statistics(setup)),
      unread_statistics_(devices_.meter ? std::make_shared<Statistics>(blank_statistics(setup)) : nullptr),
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
    start.frames_held = frames_held_;
    streaming_ = true;
    devices_.sensor->start(*this, start);
  });
}

void CameraActor::stop() {
  mailbox_.send([this] { stop_sensor(); });
}

void CameraActor::stop_sensor() {
  if (!std::exchange(streaming_, false)) {
    return;
  }
  // Tasks go before the stop, in case that throws, and after it, in case a thread of the sensor scheduled more.
  sensor_tasks_.drop_all();
  devices_.sensor->stop();
  sensor_tasks_.drop_all();
}

void CameraActor::drain() {
  draining_ = true;
  mailbox_.call([] {});
  runtime_.wait_until([&] { return parts_in_isps_ == 0; });
  // The task that took the last part back may still be running.
  mailbox_.call([] {});
  draining_ = false;
}

void CameraActor::schedule(Time when, std::function<void()> task) {
  mailbox_.send_at(when, [this, id = sensor_tasks_.add(std::move(task))] { sensor_tasks_.run(id); });
}

void CameraActor::notify(std::string text) { listener_.notify({index_, std::move(text)}); }

void CameraActor::report_fault(const std::string& text) {
  if (fault_notices_.admits(text, now())) {
    notify(text);
  }
}

std::optional<std::shared_ptr<const Image>> CameraActor::convert(Conversion conversion,
                                                                 std::shared_ptr<const Image> image) {
  try {
    return (buffers_.*conversion)(std::move(image));
  } catch (const Error& error) {
    report_fault("has an image that cannot be packed for code that does not take native buffers: " +
                 printable(error.what()));
    return std::nullopt;
  }
}

void CameraActor::report_notices() {
  for (std::string& text : loop_.take_notices()) {
    notify(std::move(text));
  }
}

void CameraActor::on_written(const Registers& held) {
  loop_.confirm_write(held);
  report_notices();
}

Registers CameraActor::on_restart() {
  const Registers registers = loop_.restart();
  report_notices();
  return registers;
}

void CameraActor::on_frame(Frame frame) {
  const Time arrived = now();
  FrameArrival arrival{
      .run = run_,
      .captured = loop_.begin_frame({frame.sequence, frame.timestamp, arrived, frame.exposure, frame.slot.has_value()}),
      .sequence = frame.sequence,
      .arrived = arrived,
      .slot = frame.slot};
  arrival.captured.capture.measured_first = devices_.meter != nullptr;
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
  const auto input = slot ? convert(&CameraBuffers::frame_for_consumer, image).value_or(nullptr) : nullptr;
  if (!input) {
    return nullptr;
  }
  return {std::make_shared<std::pair<std::shared_ptr<void>, std::shared_ptr<const Image>>>(slot, input), input.get()};
}

void CameraActor::actuate() {
  if (const auto actuators = streaming_ ? loop_.take_actuation() : std::nullopt) {
    devices_.sensor->actuate(*actuators);
  }
}

void CameraActor::apply(CameraCommand command, std::shared_ptr<void> receipt) {
  mailbox_.send([this, command = std::move(command), receipt = std::move(receipt)] {
    loop_.apply(command);
    actuate();
  });
}

void CameraActor::measure(MeasureRequest request) {
  mailbox_.send([this, request = std::move(request)]() mutable {
    listener_.measured(index_, run_meter(std::move(request)));
    actuate();
  });
}

MeasureResult CameraActor::run_meter(MeasureRequest request) {
  MeasureResult result{request.run, request.set};
  const std::shared_ptr<Statistics> statistics = statistics_.acquire();
  if (!statistics) {
    result.loss = Loss::isp_busy;
    return result;
  }
  const IspParameters parameters = loop_.meter_parameters(request.capture, request.settings);
  const std::shared_ptr<const Image> image = std::move(request.image);
  if (const auto thrown = message_thrown_by([&] { devices_.meter->measure(*image, parameters, *statistics); })) {
    report_fault("lost a frame in its meter: " + printable(*thrown));
    return result;
  }
  result.measured = now();
  result.observation = loop_.observe(statistics, request.capture, request.settings);
  return result;
}

std::shared_ptr<Statistics> CameraActor::statistics_for_isp() {
  if (devices_.meter) {
    return unread_statistics_;
  }
  std::shared_ptr<Statistics> statistics = statistics_.acquire();
  if (statistics) {
    statistics->histogram.fill(0);
  }
  return statistics;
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
  const auto input = convert(&CameraBuffers::frame_for_isp, arrival.image);
  IspJob work{input.value_or(nullptr), parameters.parameters,
              consumer_has_room && !defers_correction_ ? buffers_.free_picture() : nullptr, statistics_for_isp()};
  work.statistics_wanted = !devices_.meter;
  if (!work.input || !work.statistics) {
    // Unless the frame cannot be converted at all, earlier jobs still hold all buffers.
    frame.loss = input ? Loss::isp_busy : Loss::isp_failed;
    conclude(*job);
    return;
  }
  frame.picture = defers_correction_ ? arrival.kept_input : work.picture;
  frame.correction_deferred = defers_correction_;
  frame.statistics = work.statistics_wanted ? work.statistics : nullptr;
  frame.digital_gain = parameters.digital_gain;
  frame.wb_gains = parameters.wb_gains;
  frame.parameters = std::move(parameters.parameters);
  if (source_.format.layout == PixelLayout::bayer) {
    frame.temperature = request.rendering.white.temperature;
  }
  if (keep_inputs_ && frame.picture) {
    frame.parameters_alone = loop_.isp_parameters(loop_.proposal(), capture).parameters;
  }
  if (work.picture || work.statistics_wanted) {
    send_to_isps(job, std::move(work), request);
  } else {
    conclude(*job);
  }
}

void CameraActor::send_to_isps(const std::shared_ptr<Job>& job, IspJob work, const ProcessRequest& request) {
  const auto finished = [this, mailbox = mailbox_, job](IspActor::Result result) {
    mailbox.send([this, job, result = std::move(result)] { finish_part(*job, result); });
  };
  for (const CameraDevices::Part& part : devices_.parts) {
    work.first_zone_column = part.columns.first_zone_column;
    work.end_zone_column = part.columns.end_zone_column;
    ++parts_in_isps_;
    part.isp->submit({part.columns.input, part.context, work, part.columns.cost, period_, request.set,
                      request.frame.arrived, request.deadline, finished});
  }
}

void CameraActor::finish_part(Job& job, const IspActor::Result& result) {
  if (--parts_in_isps_ == 0 && draining_) {
    runtime_.wake();
  }
  if (result.outcome == IspActor::Outcome::failed || !result.fault.empty()) {
    report_fault("lost a frame in its ISP: " + printable(result.fault));
  }
  CameraFrame& frame = job.result.frame;
  frame.loss = frame.loss ? frame.loss : loss_of(result.outcome);
  if (--job.parts_left == 0) {
    conclude(job);
  }
}

void CameraActor::conclude(Job& job) {
  CameraFrame& frame = job.result.frame;
  job.result.measured = now();
  if (!frame.loss && frame.statistics) {
    const Observation& observation =
        job.result.observation.emplace(loop_.observe(frame.statistics, job.capture, job.settings));
    frame.control = observation.raw ? std::optional(observation.status) : std::nullopt;
  }
  if (!frame.loss) {
    const auto picture = convert(&CameraBuffers::picture_for_consumer, std::move(frame.picture));
    frame.picture = picture.value_or(nullptr);
    if (!frame.picture) {
      frame.loss = picture ? Loss::slow_consumer : Loss::isp_failed;
    }
  }
  if (frame.loss) {
    frame.picture = nullptr;
    frame.statistics = nullptr;
  }
  listener_.finished(index_, std::move(job.result));
  actuate();
}

}  // namespace chorus
