#include <fmt/core.h>

#include "apps/src/commands/manual.hpp"
#include "apps/src/commands/rigs.hpp"
#include "core/internal/sensor/description.hpp"
#include "group/internal/learned.hpp"
#include "group/internal/rig_spec.hpp"

namespace chorus {
namespace {

void print_tables(std::string_view title, const Section::Body& body) {
  const std::vector<SettingEntry> entries = describe_settings(body);
  std::vector<std::string> tables;
  for (const SettingEntry& entry : entries) {
    if (std::ranges::count(tables, entry.table) == 0) {
      tables.push_back(entry.table);
    }
  }
  fmt::print("\n## {}\n", title);
  for (const std::string& table : tables) {
    if (!table.empty()) {
      fmt::print("\n### {}\n", table.substr(0, table.size() - 1));
    }
    fmt::print("\n| Key | Takes | Default | Meaning |\n|---|---|---|---|\n");
    for (const SettingEntry& entry : entries) {
      if (entry.table == table && !entry.meaning.empty()) {
        fmt::print("| `{}` | {} | {} | {} |\n", entry.key, entry.type, entry.fallback, entry.meaning);
      }
    }
  }
}

void reference(const Arguments& arguments) {
  if (arguments.has("man") || arguments.has("completion")) {
    return fmt::print("{}", (arguments.has("man") ? man_page : bash_completion)(all_commands()));
  }
  fmt::print(
      "# Reference\n\nEvery key of the files that you write. `chorus reference` prints this page from the code that "
      "reads them.\n");
  RigSpec rig;
  print_tables("Rig file", [&](Section& file) { read_rig(file, *devices_for(arguments), rig); });
  SensorDescription sensor = generic_sensor();
  print_tables("Sensor description", [&](Section& file) { read_sensor(file, sensor); });
  std::vector<Correction> corrections;
  print_tables("Learned corrections", [&](Section& file) { read_learned(file, {}, corrections); });
}

}  // namespace

Command reference_command() {
  return {"reference",
          "",
          0,
          0,
          "Prints every key of the rig file, as Markdown.",
          {{"man", "", "Prints the man page instead."}, {"completion", "", "Prints the completion for Bash instead."}},
          reference};
}

}  // namespace chorus
