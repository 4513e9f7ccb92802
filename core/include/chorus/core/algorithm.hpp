#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string>

#include "chorus/core/plugin.h"

#pragma GCC visibility push(default)
namespace chorus {

/// A user's AE, AWB, AF or group policy; `plugin.h` describes what it gets and gives.
/// Calls on one object never overlap, and must not block. If one throws or leaves nonsense, that is reported and the
/// built-in algorithm takes over.
class Algorithm {
 public:
  virtual ~Algorithm() = default;

  virtual void run(std::span<const chorus_frame* const> frames, std::span<chorus_controls* const> controls) = 0;
  /// `plugin_options` has changed.
  virtual void control(const std::string& /*options*/) {}
};

/// Makes the algorithm of one camera or group, from `plugin_options`. Called from any thread.
using AlgorithmFactory = std::function<std::unique_ptr<Algorithm>(const std::string& options)>;

}  // namespace chorus
#pragma GCC visibility pop
