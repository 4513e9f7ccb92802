#include "apps/src/commands/raw_options.hpp"

#include <algorithm>

#include "apps/src/output/console.hpp"
#include "core/internal/base/text.hpp"
#include "hw/internal/raw_guess.hpp"

namespace chorus {
namespace {

constexpr std::string_view source_prefix = "source.";

/// Whether a `--set` says how to read the file, as opposed to how to develop it.
bool describes_file(const std::string& change) {
  return change.starts_with(source_prefix) || change.starts_with("hdr_exposures=");
}

}  // namespace

std::vector<Option> with_raw_options(std::vector<Option> options) {
  options.insert(options.end(), {{"size", "WxH", "Of a raw file without a header."},
                                 {"bits", "N", "Per pixel, of such a file or of a grey picture."},
                                 {"bayer", "ORDER", "Of such a file or picture: RGGB, GRBG, GBRG, BGGR or mono."},
                                 {"packing", "none|mipi|rockchip", "Of a file without a header."},
                                 {"stride", "BYTES", "Of such a file, if its rows are padded."},
                                 {"set", "KEY=VALUE",
                                  "Any key of a camera, such as tuning.black_level=0.06 or source.endian=big.", true}});
  return options;
}

RawFrame read_raw_operand(const Arguments& arguments, const std::string& path, std::size_t index) {
  std::vector<std::string> source;
  for (const std::string key : {"size", "bits", "bayer", "packing", "stride"}) {
    std::string value = arguments.text(key);
    if (key == "size" && !value.empty()) {
      std::ranges::replace_if(
          value, [](char letter) { return letter == 'x' || letter == 'X'; }, ',');
      value.insert(0, "[").append("]");
    }
    source.push_back(std::string(key).append("=").append(value));
  }
  for (const std::string& change : arguments.all("set")) {
    if (describes_file(change)) {
      source.push_back(change.substr(change.starts_with(source_prefix) ? source_prefix.size() : 0));
    }
  }
  RawFrame frame = read_raw(path, source, index);
  for (const std::string& warning : frame.warnings) {
    log_warning(printable(path) + ": " + warning);
  }
  if (greens_look_misplaced(frame.image)) {
    log_warning(printable(path) + ": its greens seem to lie on the other diagonal; check --bayer");
  }
  return frame;
}

std::vector<std::string> camera_settings(const Arguments& arguments) {
  std::vector<std::string> settings = arguments.all("set");
  std::erase_if(settings, describes_file);
  return settings;
}

}  // namespace chorus
