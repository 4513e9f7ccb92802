#include <cmath>

#include <fmt/core.h>

#include "apps/src/commands/rigs.hpp"
#include "apps/src/output/tables.hpp"
#include "core/internal/base/text.hpp"
#include "group/internal/rig_spec.hpp"

namespace chorus {
namespace {

// Rounded up to hundredths, like the latencies that it is part of.
double promised_ms(Duration duration) { return std::ceil(to_seconds(duration) * 1e5 - 1e-6) / 100; }

std::string describe_flow(const GroupFlow& flow) {
  if (!flow.from_own_set) {
    return fmt::format("  Each set is rendered from the one before, since {}.\n", flow.reason);
  }
  std::string text =
      fmt::format("  Each set is rendered from its own statistics, which adds up to {:.2f} ms of latency",
                  promised_ms(flow.wait + flow.measuring));
  if (flow.wanted_wait == Duration{}) {
    return text + " to measure. No camera waits for another.\n";
  }
  text += fmt::format(": {:.2f} ms to wait for its last frame, and {:.2f} ms to measure.\n", promised_ms(flow.wait),
                      promised_ms(flow.measuring));
  if (flow.wait < flow.wanted_wait) {
    text += fmt::format(
        "  The deadlines shorten that wait from {:.2f} ms. A set whose frames arrive further apart is rendered from "
        "the "
        "one before: synchronise the cameras, or raise deadline_ms or megapixels_per_second.\n",
        promised_ms(flow.wanted_wait));
  }
  return text;
}

void check(const Arguments& arguments) {
  const std::vector<Rig> rigs = load_rigs(arguments);
  const Engine engine(rigs);
  for (std::size_t group = 0; group < rigs.size(); ++group) {
    const Rig& rig = rigs[group];
    fmt::print("group {}: {} mode, {} overlaps\n{}{}", in_quotes(rig.name()), mode_of(rig), rig.spec().overlaps->size(),
               aligned(cameras_table(rig)), describe_flow(engine.flows()[group]));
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
