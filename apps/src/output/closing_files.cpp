#include "apps/src/output/closing_files.hpp"

#include "apps/src/output/output_options.hpp"
#include "core/internal/base/files.hpp"

namespace chorus {

void ClosingFiles::write(const std::filesystem::path& path, const std::function<std::string()>& make) {
  OutputQueue& queue = queues_.emplace_back(OutputQueue::Setup{path.string()});
  try {
    queue.push(
        [path, bytes = make()] {
          make_folder(path.parent_path());
          write_file(path, bytes);
        },
        disk_stall_timeout);
  } catch (const std::exception& error) {
    queue.fail(error.what());
  }
}

std::vector<OutputNotice> ClosingFiles::finish() {
  std::vector<OutputNotice> notices;
  for (OutputQueue& queue : queues_) {
    queue.finish();
    queue.take_notices(notices);
  }
  return notices;
}

}  // namespace chorus
