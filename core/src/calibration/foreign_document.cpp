#include "core/internal/settings/foreign_document.hpp"

#include <charconv>
#include <cmath>
#include <sstream>

#include <fmt/format.h>
#include <nlohmann/json.hpp>
#include <pugixml.hpp>
#include <yaml-cpp/yaml.h>

#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/settings/toml.hpp"

namespace chorus {
namespace {

class DocumentBuilder {
 public:
  explicit DocumentBuilder(const std::filesystem::path& path)
      : source_(std::make_shared<const SettingsSource>(SettingsSource{path.string(), path.parent_path()})) {}

  SettingValue from(const YAML::Node& node, int depth = 0) {
    SettingValue value = begin(node.IsMap() ? Kind::table : Kind::array, node.Mark().line + 1, depth);
    if (!node.IsMap() && !node.IsSequence()) {
      return scalar(std::move(value), node.IsScalar() ? node.Scalar() : "");
    }
    for (const auto& item : node) {
      value.items.push_back(from(node.IsMap() ? item.second : YAML::Node(item), depth + 1));
      value.items.back().key = node.IsMap() ? item.first.Scalar() : "";
    }
    return value;
  }

  SettingValue from(const nlohmann::ordered_json& node, int depth = 0) {
    SettingValue value = begin(node.is_object() ? Kind::table : Kind::array, 0, depth);
    if (!node.is_structured()) {
      return scalar(std::move(value), node.is_string() ? node.get<std::string>() : node.dump());
    }
    for (const auto& item : node.items()) {
      value.items.push_back(from(item.value(), depth + 1));
      value.items.back().key = node.is_object() ? item.key() : "";
    }
    return value;
  }

  // FileStorage writes a list as elements named `_`, or as numbers with spaces between them.
  SettingValue from(const pugi::xml_node& node, int depth = 0) {
    SettingValue value = begin(node.child("_").empty() ? Kind::table : Kind::array, 0, depth);
    std::string text;
    for (const pugi::xml_node& child : node.children()) {
      if (child.type() == pugi::node_element) {
        value.items.push_back(from(child, depth + 1));
        value.items.back().key = value.kind == Kind::table ? child.name() : "";
      } else {
        text.append(child.value()).append(" ");
      }
    }
    if (!value.items.empty()) {
      return value;
    }
    value.kind = Kind::array;
    std::erase(text, '"');
    std::istringstream words(text);
    for (std::string word; words >> word;) {
      value.items.push_back(scalar(begin(Kind::text, 0, depth), word));
    }
    return value.items.size() == 1 ? value.items.front() : value;
  }

 private:
  using Kind = SettingValue::Kind;

  // YAML's aliases can make a small file stand for a huge one.
  SettingValue begin(Kind kind, int line, int depth) {
    constexpr int most_values = 1'000'000;
    SettingValue value{.kind = kind, .source = source_, .line = line};
    if (depth > deepest_nesting) {
      throw InputError(fmt::format("{}: is nested more than {} deep", value.place(), deepest_nesting));
    }
    if (++values_ > most_values) {
      throw InputError(fmt::format("{}: holds more than {} values", value.place(), most_values));
    }
    return value;
  }

  static SettingValue scalar(SettingValue value, std::string_view text) {
    constexpr std::size_t longest_kept = 256;
    const std::optional<double> number = finite_number(text);
    value.kind = number ? Kind::number : Kind::text;
    value.number = number.value_or(0);
    value.text = text.substr(0, longest_kept);
    return value;
  }

  std::shared_ptr<const SettingsSource> source_;
  int values_ = 0;
};

// The parsers' own messages do not name what cannot be seen.
[[noreturn]] void refuse_syntax(const std::filesystem::path& path, std::string_view text, std::ptrdiff_t line,
                                std::string_view what) {
  const char* hint = text.find("\u00A0") != std::string_view::npos ? "; the file has no-break spaces"
                     : text.find("\n\t") != std::string_view::npos && !text.starts_with('<')
                         ? "; YAML is not indented with tabs"
                         : "";
  throw InputError(fmt::format("{}:{}: {}{}", printable(path.string()), line, printable(what), hint));
}

}  // namespace

std::optional<double> finite_number(std::string_view word) {
  word.remove_prefix(word.starts_with('+') ? 1 : 0);
  double value = 0;
  const auto [end, error] = std::from_chars(word.data(), word.data() + word.size(), value);
  const bool whole = error == std::errc() && end == word.data() + word.size();
  return whole && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

SettingValue parse_foreign_document(std::string text, const std::filesystem::path& path) {
  DocumentBuilder builder(path);

  const std::size_t start = text.find_first_not_of(" \t\n");
  if (start != std::string::npos && text[start] == '<') {
    pugi::xml_document xml;
    if (const auto result = xml.load_buffer(text.data(), text.size(), pugi::parse_default, pugi::encoding_utf8);
        !result) {
      const auto before = std::string_view(text).substr(0, static_cast<std::size_t>(result.offset));
      refuse_syntax(path, text, std::ranges::count(before, '\n') + 1, result.description());
    }
    return builder.from(xml.document_element());
  }
  // What is not quite JSON may still be YAML, whose parser also names the line of a mistake.
  if (const auto json = nlohmann::ordered_json::parse(text, nullptr, false, true); json.is_structured()) {
    return builder.from(json);
  }
  if (const std::size_t header = text.find("%YAML:"); header != std::string::npos) {
    text[header] = '#';  // OpenCV's own header is not YAML.
  }
  try {
    return builder.from(YAML::Load(text));
  } catch (const YAML::Exception& error) {
    refuse_syntax(path, text, error.mark.line + 1, error.msg);
  }
}

}  // namespace chorus
