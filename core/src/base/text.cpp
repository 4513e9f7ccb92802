#include "core/internal/base/text.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

#include <boost/locale/utf.hpp>
#include <fmt/core.h>

namespace chorus {
namespace {

namespace utf = boost::locale::utf;

template <typename Unit>
std::string to_utf8(std::string_view bytes, bool big_endian) {
  std::basic_string<Unit> units;
  for (std::size_t at = 0; at + sizeof(Unit) <= bytes.size(); at += sizeof(Unit)) {
    std::uint32_t unit = 0;
    for (std::size_t i = 0; i < sizeof(Unit); ++i) {
      unit = unit << 8 | static_cast<std::uint8_t>(bytes[at + (big_endian ? i : sizeof(Unit) - 1 - i)]);
    }
    units.push_back(static_cast<Unit>(unit));
  }
  std::string text;
  utf::code_point previous = 0;
  for (auto at = units.begin(); at != units.end();) {
    const auto start = at;
    const utf::code_point point = utf::utf_traits<Unit>::decode(at, units.end());
    if (point == utf::illegal || point == utf::incomplete) {
      text += unknown_character;
      at = start + 1;  // the unit that showed the fault may be a line feed or a quote
    } else if (point == '\r') {
      text += '\n';
    } else if (!(point == '\n' && previous == '\r') && !(point == 0xFEFF && start == units.begin())) {
      utf::utf_traits<char>::encode(point, std::back_inserter(text));
    }
    previous = point;
  }
  return text;
}

std::size_t edit_distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    std::size_t diagonal = row[0]++;
    for (std::size_t j = 1; j < row.size(); ++j) {
      const std::size_t replaced = diagonal + (letter == b[j - 1] ? 0 : 1);
      diagonal = row[j];
      row[j] = std::min({row[j] + 1, row[j - 1] + 1, replaced});
    }
  }
  return row.back();
}

}  // namespace

std::string decode_text(std::string_view bytes) {
  using namespace std::string_view_literals;
  const auto zero_at = [&](std::size_t i) { return bytes.size() > i && bytes[i] == '\0'; };
  if (zero_at(2) && zero_at(3) && !zero_at(0)) {
    return to_utf8<char32_t>(bytes, false);
  }
  if (zero_at(0) && zero_at(1)) {
    return to_utf8<char32_t>(bytes, true);
  }
  if (bytes.starts_with("\xFF\xFE"sv) || zero_at(1)) {
    return to_utf8<char16_t>(bytes, bytes.starts_with("\xFE\xFF"sv));
  }
  if (bytes.starts_with("\xFE\xFF"sv) || zero_at(0)) {
    return to_utf8<char16_t>(bytes, true);
  }
  return to_utf8<char>(bytes, false);
}

std::string printable(std::string_view text) {
  std::string shown;
  for (const char letter : text) {
    const auto code = static_cast<unsigned char>(letter);
    shown += code < 0x20 || code == 0x7F ? fmt::format("\\x{:02x}", code) : std::string(1, letter);
  }
  return shown;
}

std::string hide_secrets(std::string text) {
  for (std::size_t at = 0; (at = text.find("://", at)) != std::string::npos;) {
    at += 3;
    const std::string_view url = std::string_view(text).substr(at, text.find_first_of(" \n\"", at) - at);
    const std::size_t query = url.find('?');
    const std::size_t user_end = url.substr(0, query).rfind('@');
    if (query != std::string_view::npos) {
      text.replace(at + query + 1, url.size() - query - 1, "***");
    }
    if (user_end != std::string_view::npos) {
      text.replace(at, user_end, "***");
    }
  }
  for (const std::string_view property : {"-pw=", "password=", "passphrase="}) {
    for (std::size_t at = 0; (at = text.find(property, at)) != std::string::npos;) {
      at += property.size();
      const std::size_t end = text.find(text[at] == '"' ? '"' : ' ', at + 1);
      text.replace(at, end - at, "***");
    }
  }
  return text;
}

std::string in_quotes(std::string_view text) { return fmt::format("\"{}\"", printable(text)); }

std::string lower_case(std::string_view text) {
  std::string lower(text);
  for (char& letter : lower) {
    letter = letter >= 'A' && letter <= 'Z' ? static_cast<char>(letter - 'A' + 'a') : letter;
  }
  return lower;
}

std::string did_you_mean(std::string_view word, std::span<const std::string> candidates) {
  constexpr std::size_t longest_word = 64;
  const std::string lower = lower_case(word.substr(0, longest_word));
  const std::string* closest = nullptr;
  std::size_t least = std::min<std::size_t>(4, 2 + lower.size() / 4);
  for (const std::string& candidate : candidates) {
    const bool lacks_unit = candidate.starts_with(lower + "_");
    const std::size_t distance = lacks_unit ? 1 : edit_distance(lower, lower_case(candidate));
    if (distance < least) {
      least = distance;
      closest = &candidate;
    }
  }
  return closest != nullptr ? fmt::format("; did you mean {}?", in_quotes(*closest)) : "";
}

}  // namespace chorus
