#include "hw/src/gstreamer/live_pipeline.hpp"
#ifdef CHORUS_WITH_GSTREAMER

#include <condition_variable>
#include <mutex>
#include <utility>

#include <fmt/format.h>
#include <pthread.h>

#include "hw/src/gstreamer/sample_wrapper.hpp"

namespace chorus {

StreamFrame arrival_of(const Decoder& decoder, const DecodedFrame& frame) {
  const Duration age = decoder.age_of(frame);
  return {std::chrono::steady_clock::now(), frame.time, age};
}

/// Shared with the thread. The mutex guards all but `input` and `wrapper`.
struct LivePipeline::State {
  using Connection = std::uint64_t;

  explicit State(VideoInput given) : input(std::move(given)), wrapper(input.stream) {}

  void run_connections() {
    pthread_setname_np(pthread_self(), "chorus-stream");
    std::unique_lock lock(mutex);
    for (Connection last = 0;;) {
      changed.wait(lock, [&] { return closed || (on_news && wanted != last); });
      if (closed) {
        break;
      }
      last = wanted;
      busy = true;
      lock.unlock();
      run(last);
      lock.lock();
      busy = false;
      changed.notify_all();
    }
  }

  void run(Connection connection) {
    // It outlives the report of its failure, which so does not wait for the teardown.
    std::optional<Decoder> decoder;
    std::string loss = "it has ended";
    try {
      decoder.emplace(input.setup);
      pull_frames(*decoder, connection);
    } catch (const std::exception& error) {
      loss = error.what();
    }
    report(connection, [&] { news.loss = std::move(loss); });
  }

  void pull_frames(Decoder& decoder, Connection connection) {
    // How soon a disconnection is seen.
    constexpr GstClockTime longest_pull = 50 * GST_MSECOND;
    // While the camera's actor is held up, older frames than these would only take memory.
    constexpr std::size_t most_frames = 32;
    decoder.play();
    while (is_wanted(connection)) {
      if (const std::optional<DecodedFrame> decoded = decoder.next(longest_pull)) {
        StreamFrame frame = with_image(arrival_of(decoder, *decoded), *decoded);
        report(connection, [&] {
          if (news.frames.size() == most_frames) {
            news.frames.erase(news.frames.begin());
          }
          news.frames.push_back(std::move(frame));
        });
      } else if (decoder.ended()) {
        return;
      }
    }
  }

  [[nodiscard]] StreamFrame with_image(StreamFrame frame, const DecodedFrame& decoded) const {
    if (!decoded.sample) {
      frame.damage = decoded.damage;
      return frame;
    }
    frame.image = wrapper.frame_of(decoded.sample.get());
    if (!frame.image) {
      const Size size = input.stream.format.size;
      frame.damage = fmt::format("they are no longer of {}×{}", size.width, size.height);
    }
    return frame;
  }

  [[nodiscard]] bool is_wanted(Connection connection) {
    const std::scoped_lock lock(mutex);
    return connection == wanted;
  }

  void report(Connection connection, const std::function<void()>& add_news) {
    const std::scoped_lock lock(mutex);
    if (connection != wanted) {
      return;
    }
    const bool announced = !news.frames.empty();
    add_news();
    if (!announced) {
      on_news();
    }
  }

  /// Ends the present connection, and begins another if there is a listener.
  void change_connection(std::function<void()> listener) {
    const std::scoped_lock lock(mutex);
    ++wanted;
    on_news = std::move(listener);
    news = {};
    changed_at = std::chrono::steady_clock::now();
    changed.notify_all();
  }

  const VideoInput input;
  const SampleWrapper wrapper;
  std::mutex mutex;
  std::condition_variable changed;
  Connection wanted = 0;
  std::function<void()> on_news;  ///< Empty while no connection is wanted.
  News news;
  Time changed_at;
  bool busy = false;  ///< A pipeline exists.
  bool closed = false;
};

LivePipeline::LivePipeline(const VideoInput& input)
    : state_(std::make_shared<State>(input)), thread_([state = state_] { state->run_connections(); }) {}

LivePipeline::~LivePipeline() {
  constexpr std::chrono::seconds longest_teardown(1);
  State& state = *state_;
  std::unique_lock lock(state.mutex);
  if (std::exchange(state.on_news, nullptr)) {
    ++state.wanted;
    state.changed_at = std::chrono::steady_clock::now();
  }
  state.closed = true;
  state.changed.notify_all();
  // All cameras of a group stop at once, so their waits do not add up.
  const bool idle = state.changed.wait_until(lock, state.changed_at + longest_teardown, [&] { return !state.busy; });
  lock.unlock();
  if (idle) {
    thread_.join();
  } else {
    thread_.detach();
  }
}

void LivePipeline::connect(std::function<void()> on_news) { state_->change_connection(std::move(on_news)); }

void LivePipeline::disconnect() { state_->change_connection(nullptr); }

StreamFeed::News LivePipeline::take_news() {
  const std::scoped_lock lock(state_->mutex);
  return std::exchange(state_->news, {});
}

}  // namespace chorus

#endif
