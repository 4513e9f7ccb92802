#pragma once

#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <vector>

namespace chorus {

struct Option {
  std::string name;
  std::string value;  ///< What to call its value; empty for a switch.
  std::string meaning;
  bool repeats = false;
};

/// A command line, checked against its command's options.
struct Arguments {
  std::vector<std::string> operands;
  std::map<std::string, std::vector<std::string>> options;

  [[nodiscard]] bool has(const std::string& name) const { return options.contains(name); }
  [[nodiscard]] std::vector<std::string> all(const std::string& name) const;
  [[nodiscard]] std::string text(const std::string& name, const std::string& fallback = {}) const;
  /// Throws `InputError` unless it is a whole number in the range.
  [[nodiscard]] std::optional<std::int64_t> integer(const std::string& name, std::int64_t low, std::int64_t high) const;
  /// The same for each time that it was given.
  [[nodiscard]] std::vector<std::int64_t> integers(const std::string& name, std::int64_t low, std::int64_t high) const;
};

/// The one definition of a command, from which its parsing and its help both follow.
struct Command {
  std::string name;
  std::string operands;  ///< As shown in the help.
  std::size_t fewest_operands = 0;
  std::size_t most_operands = 0;
  std::string purpose;
  std::vector<Option> options;
  void (*run)(const Arguments&) = nullptr;  ///< Throws `InputError` for status 2, and anything else for status 1.
};

/// Throws `InputError`.
[[nodiscard]] Arguments parse_arguments(const Command& command, const std::vector<std::string>& words);
[[nodiscard]] std::string help_for(const Command& command);

[[nodiscard]] Command run_command();
[[nodiscard]] Command check_command();
[[nodiscard]] Command demo_command();
[[nodiscard]] Command align_command();
[[nodiscard]] Command overlap_command();
[[nodiscard]] Command reference_command();
[[nodiscard]] Command probe_command();
[[nodiscard]] Command doctor_command();
[[nodiscard]] Command develop_command();
[[nodiscard]] Command import_command();
[[nodiscard]] Command calibrate_command();
[[nodiscard]] Command ctl_command();
[[nodiscard]] Command init_command();
[[nodiscard]] Command devices_command();

/// In the order in which the help lists them.
[[nodiscard]] std::vector<Command> all_commands();

}  // namespace chorus
