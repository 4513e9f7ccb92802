#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>

#pragma GCC visibility push(default)
namespace chorus {

/// Stands for bytes that were not Unicode. Harmless in a comment; readers refuse it in a value.
inline constexpr std::string_view unknown_character = "\uFFFD";

/// UTF-8 with plain line feeds, from UTF-8, UTF-16 or UTF-32 with or without a byte-order mark.
[[nodiscard]] std::string decode_text(std::string_view bytes);

/// Escapes control characters, so that users' text cannot forge a log line or steer a terminal.
[[nodiscard]] std::string printable(std::string_view text);

/// Replaces the user, the password and the query of each URL, and the value of `user-pw=` and the like, with stars.
[[nodiscard]] std::string hide_secrets(std::string text);

[[nodiscard]] std::string in_quotes(std::string_view text);
[[nodiscard]] std::string lower_case(std::string_view text);

/// `; did you mean "x"?` if one of the candidates is a likely slip away, and otherwise nothing.
[[nodiscard]] std::string did_you_mean(std::string_view word, std::span<const std::string> candidates);

}  // namespace chorus
#pragma GCC visibility pop
