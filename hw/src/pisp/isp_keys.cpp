#include "hw/src/pisp/isp_keys.hpp"

#include "core/internal/base/text.hpp"

namespace chorus {

std::optional<PispSettings> read_isp_hardware(Section& isp) {
  bool is_pisp = false;
  isp.choice({"type", "The CPU, or the back end of a Raspberry Pi 5's ISP; see docs/boards.md."}, is_pisp,
             {{"software", false}, {"pisp", true}});
  PispSettings settings;
  isp.when(is_pisp, "pisp", [&](Section& s) {
    s.text({"device", "Its media controller, named as `chorus devices` lists it. By default the first that is free."},
           settings.device);
    std::optional<double> timeout_ms;
    s.number({"timeout_ms", "When a job is given up. By default after 10 ms, and 10 ms more for each megapixel."},
             timeout_ms, {1, 10000});
    settings.timeout = timeout_ms ? std::optional(Seconds{*timeout_ms / 1000}) : std::nullopt;
  });
  return is_pisp ? std::optional(settings) : std::nullopt;
}

void leave_out_isp_hardware(SettingValue& isp) {
  if (lower_case(isp.text_of("type")) == "pisp") {
    isp.erase("pipeline");
  }
  for (const char* key : {"type", "device", "timeout_ms"}) {
    isp.erase(key);
  }
}

bool built_with_pisp() {
#ifdef CHORUS_WITH_PISP
  return true;
#else
  return false;
#endif
}

std::vector<Topology> find_pisp_devices(const std::shared_ptr<Kernel>& kernel, const PispSettings& settings) {
  std::vector<Topology> graphs = built_with_pisp() ? Topology::read_all(kernel) : std::vector<Topology>();
  std::erase_if(graphs, [&](const Topology& graph) {
    return graph.media.name != "pispbe" || (!settings.device.empty() && !graph.media.answers_to(settings.device));
  });
  return graphs;
}

}  // namespace chorus
