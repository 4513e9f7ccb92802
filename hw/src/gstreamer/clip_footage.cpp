#include "hw/src/gstreamer/clip_footage.hpp"
#ifdef CHORUS_WITH_GSTREAMER

#include <algorithm>
#include <utility>

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "hw/src/gstreamer/clip_clock.hpp"
#include "hw/src/gstreamer/clip_index.hpp"
#include "hw/src/gstreamer/sample_wrapper.hpp"
#include "hw/src/playback/cadence.hpp"

namespace chorus {
namespace {

/// Puts an AVI's unparsed chunks back among its decoded frames, as damaged ones.
class ChunkRestorer {
 public:
  /// With B-frames, nothing tells where a chunk's frame was to be shown. It can be `reach` ahead of the chunk's time,
  /// and from there to the next key frame no frame's place is certain.
  ChunkRestorer(std::vector<UnparsedChunk> chunks, Duration reach) : chunks_(std::move(chunks)), reach_(reach) {}

  /// The next chunk, if it lies ahead of a frame, or if there is no frame left.
  [[nodiscard]] std::optional<DecodedFrame> take_before(const std::optional<DecodedFrame>& frame) {
    if (next_ == chunks_.size() || (frame && frame->time < chunks_[next_].time)) {
      return std::nullopt;
    }
    return DecodedFrame{chunks_[next_++].time, nullptr, "its data is not video"};
  }

  void doubt(DecodedFrame& frame) const {
    const auto is_near = [&](const UnparsedChunk& chunk) {
      return frame.time >= chunk.time - reach_ && frame.time < chunk.next_key;
    };
    if (reach_ > Duration{} && frame.sample && std::ranges::any_of(chunks_, is_near)) {
      frame = {frame.time, nullptr, "a damaged frame near it leaves its time in doubt"};
    }
  }

 private:
  std::vector<UnparsedChunk> chunks_;
  Duration reach_;
  std::size_t next_ = 0;
};

class ClipReader final : public FootageReader {
 public:
  ClipReader(const VideoInput& input, ClipClock clock, ChunkRestorer chunks)
      : name_(input.setup.path.empty() ? "its pipeline" : printable(input.setup.path.string())),
        size_(input.stream.format.size),
        wrapper_(input.stream),
        clock_(std::move(clock)),
        chunks_(std::move(chunks)),
        decoder_(input.setup) {
    decoder_.play();
  }

  [[nodiscard]] std::optional<FootageFrame> next() override {
    if (!waiting_) {
      waiting_ = decode();
    }
    std::optional<DecodedFrame> decoded = chunks_.take_before(waiting_);
    if (!decoded) {
      decoded = std::exchange(waiting_, std::nullopt);
    }
    if (!decoded) {
      return std::nullopt;
    }
    chunks_.doubt(*decoded);
    const Duration time = clock_.time_of(decoded->time);
    return FootageFrame{time, [this, time, frame = std::make_shared<DecodedFrame>(std::move(*decoded))](SensorHost&) {
                          return load(std::move(*frame), time);
                        }};
  }

 private:
  [[nodiscard]] std::optional<DecodedFrame> decode() {
    try {
      std::optional<DecodedFrame> frame = decoder_.next(longest_wait_for_video);
      if (!frame && !decoder_.ended()) {
        throw InputError("it has given no frame for ten seconds");
      }
      return frame;
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}: {}", name_, error.what()));
    }
  }

  [[nodiscard]] Frame load(DecodedFrame frame, Duration time) const {
    if (std::shared_ptr<const Image> image = wrapper_.frame_of(frame.sample.get())) {
      return {std::move(image)};
    }
    if (frame.sample) {
      frame.damage = fmt::format("it is not a picture of {}×{}, as the first was", size_.width, size_.height);
    }
    throw InputError(fmt::format("{} at {:.3f} s: {}", name_, Seconds{time}.count(), frame.damage));
  }

  std::string name_;
  Size size_;
  SampleWrapper wrapper_;
  ClipClock clock_;
  ChunkRestorer chunks_;
  Decoder decoder_;
  std::optional<DecodedFrame> waiting_;
};

/// The times of a clip's frames as its decoder gives them.
struct ClipStamps {
  std::vector<std::optional<Duration>> times;
  bool complete = false;
  std::size_t reorder_delay = 0;  ///< If they are times of decoding.
};

/// Decodes enough frames to show their rate.
void add_first_stamps(Decoder& decoder, ClipStamps& stamps) {
  constexpr std::size_t enough = 16;
  try {
    while (stamps.times.size() < enough) {
      const std::optional<DecodedFrame> frame = decoder.next(longest_wait_for_video);
      if (!frame) {
        break;
      }
      stamps.times.push_back(frame->time);
    }
    stamps.complete = decoder.ended();
  } catch (const InputError&) {
    stamps.complete = true;  // The run tells of the error when it comes there.
  }
}

ClipClock clock_for(const ClipStamps& stamps, const ContainerFacts& container, Seconds stated_period) {
  std::vector<Duration> known;
  for (const std::optional<Duration>& time : stamps.times) {
    if (time) {
      known.push_back(*time);
    }
  }
  // The first frame may last longer than the others, for the sake of the sound.
  const std::span<const Duration> steady = std::span(known).subspan(known.size() > 2 ? 1 : 0);
  ClipClock clock(measure_cadence(steady, stated_period).value_or(Cadence{stated_period}).period);
  if (container.kind == ContainerFacts::Kind::avi) {
    clock.allow_for_reordering(known, stamps.reorder_delay);
  } else {
    clock.allow_for_sound(known, container.audio_rate);
  }
  return clock;
}

}  // namespace

Footage footage_of(const VideoInput& input, Decoder& first_run, std::vector<std::optional<Duration>> first_times,
                   Seconds camera_period) {
  using Kind = ContainerFacts::Kind;
  const bool is_file = !input.setup.path.empty();
  const ClipIndex index = is_file ? index_clip(input.setup.path, first_run.stream_id()) : ClipIndex{};
  ClipStamps stamps{std::move(first_times)};
  if (index.times.empty()) {
    add_first_stamps(first_run, stamps);
  } else {
    stamps = {{index.times.begin(), index.times.end()},
              true,
              index.lacks_pts ? static_cast<std::size_t>(first_run.reorder_delay()) : 0};
  }
  const ContainerFacts container = first_run.container();
  const Seconds period = input.stated_period.value_or(camera_period);
  ClipClock clock = clock_for(stamps, container, period);

  // MPEG-TS and its like begin at any time.
  const bool start_counts = is_file ? container.kind != Kind::other : container.kind == Kind::mp4;
  if (!start_counts) {
    clock.start_at_zero();
  }
  const ChunkRestorer chunks(index.unparsed, to_duration(period * static_cast<double>(stamps.reorder_delay)));
  Footage footage{.info = input.info,
                  .clock = start_counts ? Footage::Clock::clip : Footage::Clock::own,
                  .stated_period = input.stated_period,
                  .open = [input, clock, chunks] { return std::make_unique<ClipReader>(input, clock, chunks); }};
  ClipClock pass = clock;
  for (const std::optional<Duration>& time : stamps.times) {
    footage.times.push_back(pass.time_of(time));
  }
  if (stamps.complete) {
    footage.last = footage.times.back();
  } else if (const Seconds duration = first_run.duration(); duration > Seconds{}) {
    footage.last = std::max(footage.times.back(), to_duration(duration - period));
  }
  return footage;
}

}  // namespace chorus

#endif
