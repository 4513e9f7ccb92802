#include <fmt/core.h>

#include "apps/src/commands/rigs.hpp"
#include "apps/src/output/tables.hpp"
#include "core/internal/base/text.hpp"
#include "group/internal/rig_spec.hpp"

namespace chorus {
namespace {

void check(const Arguments& arguments) {
  const std::vector<Rig> rigs = load_rigs(arguments);
  const Engine engine(rigs);
  for (const Rig& rig : rigs) {
    fmt::print("group {}: {} mode, {} overlaps\n{}", in_quotes(rig.name()), mode_of(rig), rig.spec().overlaps->size(),
               aligned(cameras_table(rig)));
  }
  for (const IspBudget& budget : engine.budgets()) {
    fmt::print("{}", describe(budget));
  }
}

}  // namespace

Command check_command() {
  return {"check",
          "RIG.toml...",
          1,
          SIZE_MAX,
          "Lists a rig's mistakes, or its cameras and what it asks of the ISPs.",
          {set_option()},
          check};
}

}  // namespace chorus
