#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <vector>

#include "chorus/core/devices.hpp"

namespace chorus {

/// A stored frame whose pixels may not have been fetched yet.
struct FootageFrame {
  Duration time{};  ///< On the footage's own clock.
  /// Returns the frame's image and exposure. Throws `InputError`, naming the file and the cause, if it is damaged.
  /// It is called at most once, and while its reader lives.
  std::function<Frame(SensorHost&)> load;
};

/// One pass through footage, by rising time. Up to two frames that it has returned are kept at once.
class FootageReader {
 public:
  virtual ~FootageReader() = default;
  /// Nothing at the end. A damaged frame is returned like any other. Throws `InputError` if the rest is unreadable.
  [[nodiscard]] virtual std::optional<FootageFrame> next() = 0;
};

/// A clip, or a series of files: frames that have times and an end.
struct Footage {
  /// What the times count from. Cameras with the same clock are paired by it.
  enum class Clock {
    own,      ///< Nothing that another camera knows of, so it plays from its first frame.
    numbers,  ///< They are frame numbers, in place of nanoseconds.
    names,    ///< The times in its files' names.
    clip,     ///< The timestamps in a container.
  };

  SourceInfo info;  ///< `Timeline` fills in the rate and the length.
  Clock clock = Clock::own;
  /// Of all frames, rising; never empty. Only the first few if the footage cannot be indexed.
  std::vector<Duration> times;
  std::optional<Duration> last;  ///< The time of the last frame, or the best guess at it. Nothing if it may never end.
  std::optional<Seconds> stated_period;  ///< What the container says. It counts where the times agree with it.
  Seconds start{};                       ///< The user's `start_s`.
  /// Called on the camera's actor, for each pass. Throws `InputError`.
  std::function<std::unique_ptr<FootageReader>()> open;
};

/// Reads the key `start_s`.
[[nodiscard]] inline Seconds read_start(Section& section) {
  double seconds = 0;
  section.number({"start_s", "Seconds to skip, which brings cameras into step."}, seconds, {0, 1e5});
  return Seconds{seconds};
}

}  // namespace chorus
