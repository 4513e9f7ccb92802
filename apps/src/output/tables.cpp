#include "apps/src/output/tables.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "core/internal/base/text.hpp"
#include "group/internal/rig_spec.hpp"

namespace chorus {
namespace {

/// Counts the UTF-8 bytes that begin a character.
std::size_t letters_in(const std::string& text) {
  return static_cast<std::size_t>(std::ranges::count_if(text, [](char byte) { return (byte & 0xC0) != 0x80; }));
}

std::string milliseconds(Duration duration) {
  // Rounded up to hundredths, since `check` promises that no latency is longer.
  return fmt::format("{:.2f} ms", std::ceil(to_seconds(duration) * 1e5 - 1e-6) / 100);
}

std::string frames_of(const ImageFormat& format) {
  const std::string size = fmt::format("{}×{}", format.size.width, format.size.height);
  if (format.layout == PixelLayout::bayer) {
    return fmt::format("{} raw, {} bits", size, format.bits);
  }
  return fmt::format("{} processed,{}", size, to_string(format).substr(size.size()));
}

}  // namespace

std::string aligned(const Table& table) {
  std::vector<std::size_t> widths(table.front().size());
  for (const auto& row : table) {
    std::ranges::transform(row, widths, widths.begin(), [](const std::string& cell, std::size_t width) {
      return std::max(width, letters_in(cell));
    });
  }
  std::string text;
  for (const auto& row : table) {
    for (std::size_t column = 0; column < row.size(); ++column) {
      text += "  " + row[column] + std::string(widths[column] - letters_in(row[column]), ' ');
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string_view mode_of(const Rig& rig) { return to_string(rig.spec().mode); }

Table cameras_table(const Rig& rig) {
  Table table{{"camera", "frames", "fps", "sensor", "exposure"}};
  for (const CameraInfo& camera : rig.cameras()) {
    const std::string exposure = fmt::format(
        "{:.3g} to {:.3g} ms, gain {:.3g} to {:.4g}", camera.least_exposure.time.count() * 1e3,
        camera.most_exposure.time.count() * 1e3, camera.least_exposure.analog_gain, camera.most_exposure.analog_gain);
    table.push_back({camera.name, frames_of(camera.native_format), fmt::format("{:g}", camera.fps),
                     camera.sensor.empty() ? "-" : camera.sensor,
                     camera.controls_exposure ? exposure : "digital gain only"});
  }
  return table;
}

Table frames_table(const Rig& rig, const GroupStatus& status) {
  Table table{{"camera", "captured", "delivered", "dropped"}};
  for (std::size_t camera = 0; camera < rig.cameras().size(); ++camera) {
    const FrameCounts& counts = status.cameras[camera];
    std::vector<std::string> reasons;
    for (const auto& [loss, count] : counts.dropped) {
      reasons.push_back(fmt::format("{} {}", count, to_string(loss)));
    }
    table.push_back({rig.cameras()[camera].name, std::to_string(counts.captured), std::to_string(counts.delivered),
                     reasons.empty() ? "0" : fmt::format("{}", fmt::join(reasons, ", "))});
  }
  return table;
}

std::string describe(const IspBudget& budget) {
  Table table{{"group", "camera", "worst latency", "frames kept"}};
  for (const CameraBudget& camera : budget.cameras) {
    table.push_back({printable(camera.group), camera.camera + (camera.split ? " (half)" : ""),
                     milliseconds(camera.worst_latency), fmt::format("{:.4g} %", camera.share * 100)});
  }
  return fmt::format("isp {}: load {:.1f} % of {:g} Mpx/s, worst latency {}, buffer memory {:.1f} MB\n{}",
                     in_quotes(budget.name), budget.load * 100, budget.megapixels_per_second,
                     milliseconds(budget.worst_latency), static_cast<double>(budget.buffer_bytes) / 1e6,
                     aligned(table));
}

std::string describe(const IspUsage& usage) {
  return fmt::format("{:.1f} % busy, worst latency {}, {} deadlines missed", usage.utilisation * 100,
                     milliseconds(usage.worst_latency), usage.deadline_misses);
}

}  // namespace chorus
