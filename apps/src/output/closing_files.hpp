#pragma once

#include <deque>
#include <filesystem>

#include "hw/internal/output_queue.hpp"

namespace chorus {

/// The files that are written once, when a run ends. Each fails alone, and then leaves an older file whole.
class ClosingFiles {
 public:
  /// Calls `make` at once. What it throws fails that file.
  void write(const std::filesystem::path& path, const std::function<std::string()>& make);

  /// Waits for the writes, and returns their trouble.
  [[nodiscard]] std::vector<OutputNotice> finish();

 private:
  std::deque<OutputQueue> queues_;
};

}  // namespace chorus
