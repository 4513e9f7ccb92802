#include "apps/src/output/set_log.hpp"

#include "core/internal/base/files.hpp"

namespace chorus {
namespace {

// Half a minute of sets at 30 fps.
constexpr std::size_t lines_in_queue = 1024;

std::filesystem::path older_log_of(const AppendFile& log) { return log.path().parent_path() / "sets.1.jsonl"; }

void begin_log(AppendFile& log) {
  // A sets.1.jsonl from an earlier run would be mistaken for the start of this one.
  std::error_code ignored;
  std::filesystem::remove(older_log_of(log), ignored);
  log.open(AppendFile::Existing::replace);
}

/// A pipe or a link that the user has put in the log's place is left as it is.
bool can_rotate(const AppendFile& log) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(std::filesystem::symlink_status(log.path(), ignored)) ||
         !std::filesystem::exists(log.path(), ignored);
}

void rotate_log(AppendFile& log) {
  log.close();
  // The log is gone if the user has moved it away meanwhile.
  if (std::rename(log.path().c_str(), older_log_of(log).c_str()) != 0 && errno != ENOENT) {
    throw write_error(older_log_of(log));
  }
  log.open(AppendFile::Existing::replace);
}

}  // namespace

SetLog::SetLog(const std::filesystem::path& folder, const OutputOptions& options)
    : rotation_bytes_(options.rotation_bytes),
      file_(std::make_shared<AppendFile>(folder / "sets.jsonl")),
      queue_({file_->path().string(), "lines", lines_in_queue, options.when_behind}) {
  queue_.push([file = file_] { begin_log(*file); }, disk_stall_timeout);
}

void SetLog::add(std::string line) {
  if (!queue_.admit()) {
    return;
  }
  queue_.push(
      [file = file_, limit = rotation_bytes_, line = std::move(line)] {
        if (limit > 0 && file->size() + line.size() > limit && can_rotate(*file)) {
          rotate_log(*file);
        }
        file->append_whole(line);
      },
      disk_stall_timeout);
}

void SetLog::finish() {
  queue_.push([file = file_] { file->close(); }, disk_stall_timeout);
  queue_.finish();
}

}  // namespace chorus
