#include "core/internal/tuning/tuning_file.hpp"

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/settings/toml.hpp"
#include "core/src/tuning/vendors.hpp"

namespace chorus {

namespace {

// Raspberry Pi ships files with them.
std::string without_trailing_commas(std::string_view json) {
  std::string text(json);
  bool in_text = false;
  std::size_t comma = std::string::npos;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char letter = text[at];
    at += in_text && letter == '\\' ? 1 : 0;
    in_text = in_text != (letter == '"');
    if (comma != std::string::npos && (letter == ']' || letter == '}')) {
      text[comma] = ' ';
    }
    if (std::isspace(static_cast<unsigned char>(letter)) == 0) {
      comma = letter == ',' && !in_text ? at : std::string::npos;
    }
  }
  return text;
}

ImportedTuning import_json(std::string_view text, const std::filesystem::path& path) {
  TuningWriter writer(path.string());
  in_part(path.string(), [&] {
    const auto shallow = [](int depth, VendorJson::parse_event_t /*event*/, VendorJson& /*value*/) {
      return depth <= deepest_nesting ? true
                                      : throw InputError(fmt::format("is nested more than {} deep", deepest_nesting));
    };
    const VendorJson file = VendorJson::parse(without_trailing_commas(text), shallow, true, true);
    file.contains("main_scene") ? import_rockchip(file, writer) : import_raspberry_pi(file, writer);
    if (writer.result().settings.items.empty()) {
      throw InputError("holds neither Raspberry Pi's `algorithms` nor Rockchip's `main_scene`");
    }
  });
  return writer.result();
}

}  // namespace

ImportedTuning parse_tuning(std::string_view text, const std::filesystem::path& path) {
  const std::size_t first = text.find_first_not_of(" \t\n");
  if (first == std::string_view::npos) {
    throw InputError(path.string() + ": is empty, and a tuning file holds at least `version = 1`");
  }
  if (text[first] == '{' || text[first] == '/') {
    return import_json(text, path);
  }

  SettingValue file = parse_toml(text, {path.string(), path.parent_path()});
  read_settings(file, [](Section& section) {
    read_version(section, 1);
    for (const char* name : {"tuning", "ae", "awb", "af", "night", "stages"}) {
      section.table({name}, [](Section& s) {
        if (s.has("file")) {
          s.refuse("file", "cannot stand in a tuning file");
        }
        s.skip_rest();
      });
    }
  });
  file.erase("version");
  return {std::move(file), {}};
}

}  // namespace chorus
