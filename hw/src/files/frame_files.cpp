#include "hw/src/files/frame_files.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/internal/settings/value.hpp"

namespace chorus {
namespace {

// Wrong keys spoil every file, and it takes a while to find the likely ones. So only this many are tried.
constexpr std::size_t most_damaged_at_start = 32;

}  // namespace

std::shared_ptr<const FrameFiles> FrameFiles::open(Section& source, const std::filesystem::path& path, int exposures) {
  Sequence sequence;
  const bool listed =
      !source.describing() && !path.empty() && load_or_refuse(source, "path", [&] { sequence = list_sequence(path); });
  const FrameFileReader reader(source, listed ? sequence.files.front() : path, exposures);
  std::shared_ptr<const FrameFiles> files;
  if (listed && source.sound()) {
    load_or_refuse(source, "path",
                   [&] { files = std::make_shared<const FrameFiles>(std::move(sequence), reader, source); });
  }
  return source.sound() ? files : nullptr;
}

FrameFiles::FrameFiles(Sequence sequence, const FrameFileReader& reader, Section& source)
    : sequence_(std::move(sequence)), reader_(reader) {
  index_files();
  try {
    find_first(source);
  } catch (const InputError&) {
    // What all files have is more likely their camera's habit than damage.
    reader_.accept_leftovers();
    find_first(source);
  }
}

void FrameFiles::index_files() {
  constexpr std::size_t most_frames = 1'000'000;
  std::size_t damaged = 0;
  for (const std::filesystem::path& path : sequence_.files) {
    std::vector<FileFrame> frames;
    try {
      frames = reader_.index(path);
    } catch (const InputError& error) {
      frames = {{.path = path, .kind = FileFrame::Kind::damaged, .damage = error.what()}};
      ++damaged;
    }
    frames_per_file_.push_back(frames.size());
    std::ranges::move(frames, std::back_inserter(frames_));
    if (damaged == most_damaged_at_start && frames_.size() == damaged) {
      throw InputError(frames_.front().damage);
    }
    if (frames_.size() > most_frames) {
      throw InputError(fmt::format("a source may have at most {} frames", most_frames));
    }
  }
}

void FrameFiles::find_first(Section& source) {
  std::string first_refusal;
  for (first_index_ = 0; first_index_ < std::min(frames_.size(), most_damaged_at_start); ++first_index_) {
    try {
      first_ = reader_.read_first(frames_[first_index_], source);
      return;
    } catch (const InputError& error) {
      first_refusal = first_index_ == 0 ? error.what() : first_refusal;
    }
  }
  throw InputError(first_refusal);
}

}  // namespace chorus
