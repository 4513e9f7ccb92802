#include "apps/src/commands/program.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "apps/src/commands/command.hpp"
#include "apps/src/output/console.hpp"
#include "apps/src/output/tables.hpp"
#include "chorus/core/error.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"

namespace chorus {
namespace {

bool asks_for_help(const std::string& word) { return word == "--help" || word == "-h"; }

std::string overview(std::span<const Command> commands) {
  Table table;
  for (const Command& command : commands) {
    table.push_back({command.name + " " + command.operands, command.purpose});
  }
  return fmt::format(
      "Chorus makes several cameras behave as one.\n\nUsage: chorus COMMAND [options]\n\n{}\n"
      "`chorus COMMAND --help` lists a command's options. The exit status is 0 when done, 1 after a failure, "
      "and 2 if input is refused.",
      aligned(table));
}

void dispatch(const std::vector<std::string>& words) {
  const std::vector<Command> commands = all_commands();
  if (words.empty()) {
    throw InputError(overview(commands));
  }
  const auto command = std::ranges::find(commands, words.front(), &Command::name);
  if (words.front() == "--version") {
    fmt::print("chorus {}\n", CHORUS_VERSION);
  } else if (asks_for_help(words.front()) || words.front() == "help") {
    fmt::print("{}\n", overview(commands));
  } else if (command == commands.end()) {
    std::vector<std::string> names(commands.size());
    std::ranges::transform(commands, names.begin(), &Command::name);
    throw InputError(fmt::format("chorus: unknown command {}{}\nSee `chorus --help`.", in_quotes(words.front()),
                                 did_you_mean(words.front(), names)));
  } else if (std::ranges::any_of(words, asks_for_help)) {
    fmt::print("{}", help_for(*command));
  } else {
    command->run(parse_arguments(*command, {words.begin() + 1, words.end()}));
  }
}

}  // namespace

std::vector<Command> all_commands() {
  return {demo_command(),    init_command(),   check_command(),     run_command(),      ctl_command(),
          devices_command(), doctor_command(), align_command(),     overlap_command(),  probe_command(),
          develop_command(), import_command(), calibrate_command(), reference_command()};
}

int run_program(const std::vector<std::string>& words) {
  try {
    dispatch(words);
    if (std::fflush(stdout) != 0) {
      throw write_error("standard output");
    }
    return 0;
  } catch (const InputError& error) {
    log_error(error.what());
    return 2;
  } catch (const std::bad_alloc&) {
    log_error("chorus: out of memory; `chorus check` prints what a rig's buffers need");
  } catch (const std::exception& error) {
    log_error(error.what());
  }
  return 1;
}

}  // namespace chorus
