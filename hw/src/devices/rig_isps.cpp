#include "hw/src/devices/rig_isps.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "core/internal/base/text.hpp"
#include "core/internal/settings/section_values.hpp"
#include "hw/src/devices/dmabuf_pictures.hpp"
#include "hw/src/devices/redescribed_source.hpp"
#include "hw/src/pisp/pisp_isp.hpp"

namespace chorus {
namespace {

std::span<const SettingValue> tables_named(const Section& rig, std::string_view name) {
  const SettingValue* tables = values_of(rig).find(name);
  return tables != nullptr ? std::span(tables->items) : std::span<const SettingValue>();
}

class SourceWithIsps final : public RedescribedSource {
 public:
  using Opener = std::function<std::unique_ptr<Isp>(const std::string&)>;

  SourceWithIsps(std::shared_ptr<const Source> source, SourceInfo info, Opener open)
      : RedescribedSource(std::move(source), std::move(info)), open_(std::move(open)) {}

  [[nodiscard]] std::unique_ptr<Isp> open_isp(const std::string& isp) const override { return open_(isp); }

 private:
  Opener open_;
};

}  // namespace

IspDevice HardwareIsps::read(Section& isp) const {
  const std::optional<PispSettings> settings = read_isp_hardware(isp);
  if (!settings || isp.describing()) {
    return {};
  }
  if (!built_with_pisp()) {
    isp.refuse("type", "needs a Chorus that was built where the kernel's pisp_be_config.h is; see docs/boards.md");
  } else if (find_pisp_devices(kernel_, *settings).empty()) {
    isp.refuse(settings->device.empty() ? "type" : "device",
               "needs the media controller \"pispbe\" of a Raspberry Pi 5, and there is none that can be opened");
  }
  if (isp.has("max_width")) {
    isp.refuse("max_width", "cannot be given, since the back end cuts frames into tiles itself");
  }
  return {"the PiSP back end", false};
}

std::shared_ptr<PispBackEnd> HardwareIsps::open(const std::string& name, const PispSettings& settings) {
  const std::scoped_lock lock(mutex_);
  std::shared_ptr<PispBackEnd> back_end = open_[name].lock();
  if (!back_end) {
    open_[name] = back_end = std::make_shared<PispBackEnd>(kernel_, settings);
  }
  return back_end;
}

RigIsps::RigIsps(const Section& rig, std::shared_ptr<HardwareIsps> hardware, std::shared_ptr<const Workers> workers)
    : hardware_(std::move(hardware)), workers_(std::move(workers)) {
  for (const SettingValue& table : tables_named(rig, "isp")) {
    // `HardwareIsps::read` has reported any mistakes.
    SettingsReport unread;
    Section section(table, unread);
    if (const std::optional<PispSettings> settings = read_isp_hardware(section)) {
      back_ends_[table.text_of("name")] = *settings;
    }
  }
  for (const SettingValue& sink : tables_named(rig, "sink")) {
    sink_pictures_.push_back(sink.text_of("picture"));
  }
}

std::shared_ptr<const Source> RigIsps::serve(std::shared_ptr<const Source> source, const CameraSpec& camera,
                                             bool on_board) const {
  // An encoder keeps a few pictures, and one that imports dmabufs should not get copies meanwhile.
  constexpr int pictures_in_an_encoder = 4;
  SourceInfo info = source->info();
  std::map<std::string, PispSettings> back_ends = back_ends_;
  std::erase_if(back_ends, [&](const auto& entry) { return !camera.isp.empty() && entry.first != camera.isp; });
  if (const auto obstacle = back_ends.empty() ? std::nullopt : obstacle_to_pisp(info.format)) {
    info.warnings.push_back(fmt::format("{}, so on isp {} the CPU does its work, in that ISP's time", *obstacle,
                                        in_quotes(back_ends.begin()->first)));
    back_ends.clear();
  }
  const bool feeds_encoder = on_board && std::ranges::count(sink_pictures_, camera.name) > 0;
  info.lent_pictures = feeds_encoder || !back_ends.empty() ? pictures_in_an_encoder : info.lent_pictures;
  const auto open = [source, back_ends, feeds_encoder, hardware = hardware_,
                     workers = workers_](const std::string& isp) {
    if (const auto found = back_ends.find(isp); found != back_ends.end()) {
      return open_pisp_context(hardware->open(isp, found->second), source->info().format, found->second, workers);
    }
    return feeds_encoder ? with_dmabuf_pictures(source->open_isp(isp), hardware->kernel()) : source->open_isp(isp);
  };
  return std::make_shared<const SourceWithIsps>(std::move(source), std::move(info), open);
}

}  // namespace chorus
