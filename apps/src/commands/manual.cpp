#include "apps/src/commands/manual.hpp"

#include <fmt/format.h>

namespace chorus {
namespace {

/// Plain text for a man page. The leading `\&` keeps a dot at its start from being read as a request.
std::string roff(std::string_view text) {
  std::string escaped = "\\&";
  for (const char letter : text) {
    if (letter == '-') {
      escaped += "\\-";
    } else if (letter == '\\') {
      escaped += "\\e";
    } else if (letter != '`') {
      escaped += letter;
    }
  }
  return escaped;
}

}  // namespace

std::string man_page(std::span<const Command> commands) {
  std::string text = ".TH CHORUS 1 \"\" \"Chorus " CHORUS_VERSION
                     "\"\n.SH NAME\nchorus \\- make several cameras behave as one\n"
                     ".SH SYNOPSIS\n.B chorus\n.I command\n[options]\n.SH COMMANDS\n";
  for (const Command& command : commands) {
    text += fmt::format(".SS {}\n{}\n", roff("chorus " + command.name + " " + command.operands), roff(command.purpose));
    for (const Option& option : command.options) {
      text += fmt::format(".TP\n\\fB{}\\fR \\fI{}\\fR\n{}{}\n", roff("--" + option.name), roff(option.value),
                          roff(option.meaning), option.repeats ? " May be repeated." : "");
    }
  }
  return text +
         ".SH EXIT STATUS\n0 when done, 1 after a failure, and 2 if input is refused.\n"
         ".SH SIGNALS\nSIGINT and SIGTERM end a run and finish its outputs. SIGHUP reloads its rig and tuning files.\n"
         ".SH SEE ALSO\nThe manual in share/doc/chorus.\n";
}

std::string bash_completion(std::span<const Command> commands) {
  std::string names;
  std::string cases;
  for (const Command& command : commands) {
    names += " " + command.name;
    cases += "    " + command.name + ") words='--help";
    for (const Option& option : command.options) {
      cases += " --" + option.name;
    }
    cases += "' ;;\n";
  }
  return fmt::format(R"(_chorus() {{
  local word=${{COMP_WORDS[COMP_CWORD]}} words=
  case ${{COMP_WORDS[1]}} in
{}  esac
  if ((COMP_CWORD == 1)); then
    words='--help --version{}'
  elif [[ $word != -* ]]; then
    words=
  fi
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$word")
}}
complete -o default -F _chorus chorus
)",
                     cases, names);
}

}  // namespace chorus
