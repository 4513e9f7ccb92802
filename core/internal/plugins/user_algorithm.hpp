#pragma once

#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "chorus/core/algorithm.hpp"
#include "chorus/core/settings.hpp"
#include "chorus/core/statistics.hpp"

#pragma GCC visibility push(default)
namespace chorus {

/// Which algorithm fills a role.
struct AlgorithmChoice {
  std::shared_ptr<const AlgorithmFactory> factory;  ///< Null for the built-in one.
  std::string options;
};

/// Reads `plugin` and `plugin_options`. Unless `may_load`, only a library that is loaded already is accepted.
void read_algorithm(Section& section, chorus_role role, bool may_load, AlgorithmChoice& choice);

[[nodiscard]] chorus_frame to_plugin_frame(const Statistics& statistics, TotalExposure exposure, double focus);

/// Hosts a user's algorithm, and dismisses it at its first fault.
class UserAlgorithm {
 public:
  explicit UserAlgorithm(chorus_role role) : role_(role) {}

  /// A dismissed algorithm gets another chance when its choice changes.
  void choose(const AlgorithmChoice& choice);
  [[nodiscard]] bool present() const { return algorithm_ != nullptr; }
  /// Returns whether `controls` hold the algorithm's sound answer. If not, they hold nothing of use.
  [[nodiscard]] bool run(std::span<const chorus_frame* const> frames, std::span<chorus_controls> controls);
  /// Why it was dismissed, once.
  [[nodiscard]] std::optional<std::string> take_fault() { return std::exchange(fault_, std::nullopt); }

 private:
  void guarded(const std::function<void()>& call);

  chorus_role role_;
  AlgorithmChoice choice_;
  std::unique_ptr<Algorithm> algorithm_;
  std::optional<std::string> fault_;
};

}  // namespace chorus
#pragma GCC visibility pop
