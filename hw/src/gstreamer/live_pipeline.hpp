#pragma once
#ifdef CHORUS_WITH_GSTREAMER

#include <memory>
#include <thread>

#include "hw/src/gstreamer/live_feed.hpp"
#include "hw/src/gstreamer/video_input.hpp"

namespace chorus {

/// A frame that has just come from a decoder, with its times but without its image.
[[nodiscard]] StreamFrame arrival_of(const Decoder& decoder, const DecodedFrame& frame);

/// Runs a live pipeline on a thread of its own, since starting or stopping one can block for as long as its server
/// likes. A new connection begins once the last has been torn down, which frees its device or port.
class LivePipeline final : public StreamFeed {
 public:
  explicit LivePipeline(const VideoInput& input);
  /// Waits until a second after the last `disconnect`. A pipeline that is still blocked then is left to its thread.
  ~LivePipeline() override;
  LivePipeline(const LivePipeline&) = delete;
  LivePipeline& operator=(const LivePipeline&) = delete;

  void connect(std::function<void()> on_news) override;
  void disconnect() override;
  [[nodiscard]] News take_news() override;

 private:
  struct State;

  std::shared_ptr<State> state_;
  std::thread thread_;
};

}  // namespace chorus

#endif
