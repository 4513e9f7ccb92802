#include "hw/src/files/sequence.hpp"

#include <charconv>
#include <map>
#include <optional>

#include <fmt/core.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {
namespace {

struct Pattern {
  std::string before;
  std::size_t digits = 0;
  std::string after;

  [[nodiscard]] std::optional<std::uint64_t> number_in(const std::string& name) const {
    std::uint64_t number = 0;
    if (name.size() > before.size() + after.size()) {
      std::from_chars(name.data() + before.size(), name.data() + name.size() - after.size(), number);
    }
    return name == fmt::format("{}{:0{}}{}", before, number, digits, after) ? std::optional(number) : std::nullopt;
  }
};

std::optional<Pattern> find_pattern(const std::string& name) {
  for (std::size_t at = name.find('%'); at != std::string::npos; at = name.find('%', at + 1)) {
    const std::size_t end = name.find_first_not_of("0123456789", at + 1);
    if (end != std::string::npos && name[end] == 'd' && end - at <= 3) {
      Pattern pattern{name.substr(0, at), 1, name.substr(end + 1)};
      std::from_chars(&name[at + 1], &name[end], pattern.digits);
      return pattern;
    }
  }
  return std::nullopt;
}

}  // namespace

std::vector<std::filesystem::path> list_sequence(const std::filesystem::path& pattern) {
  std::error_code ignored;
  const std::optional<Pattern> numbered = find_pattern(pattern.filename());
  if (!numbered || std::filesystem::exists(pattern, ignored)) {
    return {pattern};
  }
  std::map<std::uint64_t, std::filesystem::path> found;
  for (const auto& entry :
       std::filesystem::directory_iterator(pattern.has_parent_path() ? pattern.parent_path() : ".", ignored)) {
    if (const auto number = numbered->number_in(entry.path().filename())) {
      found[*number] = entry.path();
    }
  }
  if (found.empty()) {
    throw InputError(fmt::format("{}: no file has such a name", printable(pattern.string())));
  }
  std::vector<std::filesystem::path> files;
  files.reserve(found.size());
  for (auto& [number, path] : found) {
    files.push_back(std::move(path));
  }
  return files;
}

}  // namespace chorus
