#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "chorus/core/image.hpp"

namespace chorus {

/// A frame as it comes out of a live pipeline.
struct StreamFrame {
  Time arrival;
  std::optional<Duration> stamp;       ///< On the pipeline's clock.
  Duration age{};                      ///< From the stamp to the arrival. Zero if it is not known.
  std::shared_ptr<const Image> image;  ///< Null if the frame is damaged.
  std::string damage;                  ///< Why it has no image.
};

/// The connection to a live stream. No call waits for the stream.
class StreamFeed {
 public:
  struct News {
    std::vector<StreamFrame> frames;
    std::optional<std::string> loss;  ///< Why the connection has ended, after those frames.
  };

  virtual ~StreamFeed() = default;

  /// Begins a new connection. `on_news` is called from any thread, and must not call the feed.
  virtual void connect(std::function<void()> on_news) = 0;
  /// Forgets any news. `on_news` is not called once this has returned.
  virtual void disconnect() = 0;
  [[nodiscard]] virtual News take_news() = 0;
};

}  // namespace chorus
