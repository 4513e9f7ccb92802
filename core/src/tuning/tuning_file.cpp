#include "core/internal/tuning/tuning_file.hpp"

#include <fmt/format.h>

#include "chorus/core/error.hpp"
#include "core/internal/settings/toml.hpp"
#include "core/src/tuning/vendors.hpp"

namespace chorus {

namespace {

// JSON allows no comma before a closing bracket, but some of Raspberry Pi's files have one.
std::string without_trailing_commas(std::string_view json) {
  std::string text(json);
  bool in_string = false;
  // The last character, apart from white space, if that was a comma outside a string.
  std::size_t pending_comma = std::string::npos;
  for (std::size_t at = 0; at < text.size(); ++at) {
    const char letter = text[at];
    if (in_string && letter == '\\') {
      ++at;
    } else if (letter == '"') {
      in_string = !in_string;
    } else if (pending_comma != std::string::npos && (letter == ']' || letter == '}')) {
      text[pending_comma] = ' ';
    }
    if (std::isspace(static_cast<unsigned char>(letter)) == 0) {
      pending_comma = letter == ',' && !in_string ? at : std::string::npos;
    }
  }
  return text;
}

VendorJson parse_vendor_json(std::string_view text) {
  constexpr bool allow_exceptions = true;
  constexpr bool ignore_comments = true;
  const auto refuse_deep_nesting = [](int depth, VendorJson::parse_event_t /*event*/, VendorJson& /*value*/) {
    if (depth > deepest_nesting) {
      throw InputError(fmt::format("is nested more than {} deep", deepest_nesting));
    }
    return true;
  };
  return VendorJson::parse(without_trailing_commas(text), refuse_deep_nesting, allow_exceptions, ignore_comments);
}

ImportedTuning import_json(std::string_view text, const std::filesystem::path& path) {
  TuningWriter writer(path.string());
  in_part(path.string(), [&] {
    const VendorJson file = parse_vendor_json(text);
    if (file.contains("main_scene")) {
      import_rockchip(file, writer);
    } else {
      import_raspberry_pi(file, writer);
    }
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
  // JSON begins with a brace or a comment, and TOML with neither.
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
