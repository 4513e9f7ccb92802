#include "apps/src/commands/command.hpp"

#include <charconv>

#include <boost/program_options/options_description.hpp>
#include <boost/program_options/parsers.hpp>
#include <fmt/core.h>

#include "apps/src/output/tables.hpp"
#include "chorus/core/error.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {

namespace po = boost::program_options;

namespace {

std::int64_t whole_number(const std::string& option, const std::string& given, std::int64_t low, std::int64_t high) {
  std::int64_t value = 0;
  const auto [end, error] = std::from_chars(given.data(), given.data() + given.size(), value);
  if (error != std::errc() || end != given.data() + given.size() || value < low || value > high) {
    throw InputError(
        fmt::format("--{} {} must be a whole number between {} and {}", option, printable(given), low, high));
  }
  return value;
}

}  // namespace

std::vector<std::string> Arguments::all(const std::string& name) const {
  return has(name) ? options.at(name) : std::vector<std::string>();
}

std::string Arguments::text(const std::string& name, const std::string& fallback) const {
  return has(name) ? options.at(name).back() : fallback;
}

std::optional<std::int64_t> Arguments::integer(const std::string& name, std::int64_t low, std::int64_t high) const {
  return has(name) ? std::optional(whole_number(name, text(name), low, high)) : std::nullopt;
}

std::vector<std::int64_t> Arguments::integers(const std::string& name, std::int64_t low, std::int64_t high) const {
  std::vector<std::int64_t> values;
  for (const std::string& given : all(name)) {
    values.push_back(whole_number(name, given, low, high));
  }
  return values;
}

Arguments parse_arguments(const Command& command, const std::vector<std::string>& words) {
  po::options_description known;
  std::vector<std::string> names;
  for (const Option& option : command.options) {
    known.add_options()(option.name.c_str(), new po::untyped_value(option.value.empty()));
    names.push_back("--" + option.name);
  }
  const auto refusal = [&](const std::string& why) {
    return InputError(fmt::format("chorus {0}: {1}\nSee `chorus {0} --help`.", command.name, printable(why)));
  };
  Arguments arguments;
  try {
    // Options cannot be abbreviated, because adding an option could change what an abbreviation means.
    const int style = po::command_line_style::default_style & ~po::command_line_style::allow_guessing;
    for (const po::option& given : po::command_line_parser(words).options(known).style(style).run().options) {
      auto& values = given.position_key >= 0 ? arguments.operands : arguments.options[given.string_key];
      values.insert(values.end(), given.value.begin(), given.value.end());
    }
  } catch (const po::unknown_option& error) {
    throw refusal(error.what() + did_you_mean(error.get_option_name(), names));
  } catch (const po::error& error) {
    throw refusal(error.what());
  }
  if (arguments.operands.size() < command.fewest_operands) {
    throw refusal("needs " + command.operands);
  }
  if (arguments.operands.size() > command.most_operands) {
    throw refusal("does not expect " + in_quotes(arguments.operands.back()));
  }
  return arguments;
}

std::string help_for(const Command& command) {
  Table table;
  for (const Option& option : command.options) {
    table.push_back({fmt::format("--{} {}", option.name, option.value),
                     option.meaning + (option.repeats ? " May be repeated." : "")});
  }
  const std::string usage =
      fmt::format("Usage: chorus {}{}{}", command.name, command.operands.empty() ? "" : " ", command.operands);
  return table.empty() ? fmt::format("{}\n\n{}\n", usage, command.purpose)
                       : fmt::format("{} [options]\n\n{}\n\n{}", usage, command.purpose, aligned(table));
}

}  // namespace chorus
