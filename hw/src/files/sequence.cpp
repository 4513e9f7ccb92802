#include "hw/src/files/sequence.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <functional>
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

  [[nodiscard]] std::optional<std::int64_t> number_in(const std::string& name) const {
    std::int64_t number = 0;
    if (name.size() > before.size() + after.size()) {
      std::from_chars(name.data() + before.size(), name.data() + name.size() - after.size(), number);
    }
    return number >= 0 && name == fmt::format("{}{:0{}}{}", before, number, digits, after) ? std::optional(number)
                                                                                           : std::nullopt;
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

/// The names of the files in a folder, in order.
std::vector<std::string> file_names_in(const std::filesystem::path& folder) {
  std::vector<std::string> names;
  std::error_code error;
  for (const auto& entry : std::filesystem::directory_iterator(folder.empty() ? "." : folder, error)) {
    if (!entry.is_directory(error)) {
      names.push_back(entry.path().filename());
    }
  }
  std::ranges::sort(names);
  return names;
}

Sequence sorted_by_stamp(Sequence sequence) {
  std::vector<std::int64_t>& stamps = sequence.stamps.value().values;
  std::map<std::int64_t, std::filesystem::path> files;
  for (std::size_t file = 0; file < stamps.size(); ++file) {
    files[stamps[file]] = std::move(sequence.files[file]);
  }
  std::ranges::sort(stamps);
  std::ranges::transform(files, sequence.files.begin(), [](const auto& entry) { return entry.second; });
  return sequence;
}

Sequence numbered_files(const std::filesystem::path& folder, const Pattern& pattern) {
  Sequence sequence;
  NameStamps stamps;
  for (const std::string& name : file_names_in(folder)) {
    if (const auto number = pattern.number_in(name)) {
      sequence.files.push_back(folder / name);
      stamps.values.push_back(*number);
    }
  }
  sequence.stamps = std::move(stamps);
  return sorted_by_stamp(std::move(sequence));
}

// Hidden files are left out, as a shell leaves them out. macOS puts one beside each file that it copies.
Sequence files_between(const std::filesystem::path& folder, const std::string& before, const std::string& after) {
  std::vector<std::string> names = file_names_in(folder);
  std::erase_if(names, [&](const std::string& name) {
    return name.size() < before.size() + after.size() || !name.starts_with(before) || !name.ends_with(after) ||
           (before.empty() && name.starts_with('.'));
  });
  Sequence sequence;
  const auto has_digit = [](const std::string& name) {
    return std::filesystem::path(name).stem().string().find_first_of("0123456789") != std::string::npos;
  };
  if (std::ranges::any_of(names, has_digit)) {
    std::ranges::remove_copy_if(names, std::back_inserter(sequence.left_out), has_digit);
    std::erase_if(names, std::not_fn(has_digit));
  }
  for (std::string& name : names) {
    sequence.files.push_back(folder / name);
    name = sequence.files.back().stem();
  }
  sequence.stamps = find_stamps(names);
  return sequence.stamps ? sorted_by_stamp(std::move(sequence)) : sequence;
}

/// That of most files in a folder, apart from the notes and labels that data sets put beside their frames.
std::string commonest_extension(const std::filesystem::path& folder) {
  constexpr std::array notes{".txt", ".csv", ".json", ".xml", ".yaml", ".yml", ".toml", ".xmp", ".md"};
  std::map<std::string, int> counts;
  for (const std::string& name : file_names_in(folder)) {
    const std::string extension = std::filesystem::path(name).extension();
    counts[extension] += !name.starts_with('.') && std::ranges::count(notes, lower_case(extension)) == 0 ? 1 : 0;
  }
  const auto most = std::ranges::max_element(counts, {}, [](const auto& entry) { return entry.second; });
  if (most == counts.end() || most->second == 0) {
    throw InputError(fmt::format("{}: is a folder without any frames", printable(folder.string())));
  }
  return most->first;
}

}  // namespace

Sequence list_sequence(const std::filesystem::path& path) {
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) {
    return files_between(path, "", commonest_extension(path));
  }
  const std::string name = path.filename();
  const std::optional<Pattern> numbered = find_pattern(name);
  const std::size_t star = name.find('*');
  if ((!numbered && star == std::string::npos) || std::filesystem::exists(path, ignored)) {
    return {.files = {path}, .is_series = false};
  }
  const std::filesystem::path folder = path.parent_path();
  Sequence sequence =
      numbered ? numbered_files(folder, *numbered) : files_between(folder, name.substr(0, star), name.substr(star + 1));
  // A plain %d also stands for times with a fraction, and for dates.
  if (sequence.files.empty() && numbered && numbered->digits == 1) {
    sequence = files_between(folder, numbered->before, numbered->after);
    sequence.files.resize(sequence.stamps ? sequence.files.size() : 0);
  }
  if (sequence.files.empty()) {
    throw InputError(fmt::format("{}: no file has such a name", printable(path.string())));
  }
  return sequence;
}

}  // namespace chorus
