#include "hw/src/framing/shared_inputs.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "core/internal/base/text.hpp"
#include "core/internal/settings/section_values.hpp"
#include "core/internal/settings/toml.hpp"
#include "hw/src/devices/redescribed_source.hpp"
#include "hw/src/framing/framing_keys.hpp"
#include "hw/src/framing/shared_source.hpp"
#include "hw/src/v4l2/v4l2_source.hpp"

namespace chorus {
namespace {

constexpr std::array location_keys{"path", "pipeline", "device"};

std::vector<const SettingValue*> source_tables_of(const SettingValue& rig) {
  std::vector<const SettingValue*> sources;
  if (const SettingValue* cameras = rig.find("camera")) {
    for (const SettingValue& camera : cameras->items) {
      if (const SettingValue* source = camera.find("source")) {
        sources.push_back(source);
      }
    }
  }
  return sources;
}

std::string one_spelling_of(const std::filesystem::path& path) {
  std::error_code error;
  const std::filesystem::path found = std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
  return (error ? path : found).string();
}

/// A key by which two source tables would deliver different frames from one location.
std::optional<std::string> differing_source_key(const SettingValue& a, const SettingValue& b) {
  const auto is_among = [](const std::string& key, const auto& names) { return std::ranges::count(names, key) > 0; };
  for (const SettingValue* table : {&a, &b}) {
    for (const SettingValue& item : table->items) {
      const SettingValue* other = (table == &a ? b : a).find(item.key);
      const bool may_differ = item.key == "type" || is_among(item.key, FramingKeys::names) ||
                              (other != nullptr && is_among(item.key, location_keys));
      if (!may_differ && (other == nullptr || toml_value(*other) != toml_value(item))) {
        return "source." + printable(item.key);
      }
    }
  }
  return std::nullopt;
}

std::shared_ptr<const Source> with_source_warnings(const std::shared_ptr<const Source>& source,
                                                   std::vector<std::string> warnings) {
  SourceInfo info = source->info();
  info.warnings = std::move(warnings);
  return std::make_shared<const RedescribedSource>(source, std::move(info));
}

}  // namespace

SharedInputs::SharedInputs(const Section& rig, std::shared_ptr<Kernel> kernel) : kernel_(std::move(kernel)) {
  const std::vector<const SettingValue*> sources = source_tables_of(values_of(rig));
  const auto crops = [](const SettingValue* source) { return source->find("crop") != nullptr; };
  if (std::ranges::none_of(sources, crops)) {
    return;
  }
  for (const SettingValue* source : sources) {
    Location& location = locations_[location_of(*source)];
    ++location.cameras;
    location.cropped = location.cropped || crops(source);
  }
  std::erase_if(locations_, [](const auto& entry) { return entry.second.cameras < 2 || !entry.second.cropped; });
}

std::string SharedInputs::location_of(const SettingValue& source) const {
  const SettingValue* path = source.find("path");
  const std::string type = lower_case(source.text_of("type"));
  if (type == "v4l2") {
    return fmt::format("{}\n{}", type, one_spelling_of(video_node_path(kernel_, source.text_of("device"))));
  }
  return fmt::format("{}\n{}\n{}", type, path != nullptr ? one_spelling_of(path->source->folder / path->text) : "",
                     source.text_of("pipeline"));
}

OpenedInput SharedInputs::input_for(Section& source, const CameraSpec& camera, const Opener& open) {
  const SettingValue& keys = values_of(source);
  const auto found = locations_.empty() ? locations_.end() : locations_.find(location_of(keys));
  if (found == locations_.end()) {
    return open(false);
  }
  Location& location = found->second;
  std::string conflict;
  for (const Opened& earlier : location.opened) {
    const auto key = camera.period != earlier.camera.period         ? "fps"
                     : camera.exposures != earlier.camera.exposures ? "hdr_exposures"
                                                                    : differing_source_key(keys, *earlier.keys);
    if (!key) {
      // The earlier camera has checked the same keys, and has the source's warnings.
      source.skip_rest();
      return {with_source_warnings(earlier.input.source, {}), earlier.input.tag};
    }
    conflict = fmt::format("differs in {} from camera {}", *key, in_quotes(earlier.camera.name));
  }
  if (!location.opened.empty() && location.opened.front().input.source->info().live) {
    source.refuse(
        "", fmt::format("is live, so it is opened once for all cameras that crop it; but this camera {}", conflict));
    source.skip_rest();
    return {};
  }

  OpenedInput input = open(true);
  if (!input.source) {
    return input;
  }
  std::vector<std::string> warnings = input.source->info().warnings;
  if (!conflict.empty()) {
    warnings.push_back(conflict + ", so their source is read and decoded once more");
  }
  input.source = with_source_warnings(shared_source(input.source, location.cameras), std::move(warnings));
  location.opened.push_back({&keys, camera, input});
  return input;
}

}  // namespace chorus
