#include "core/internal/settings/section_values.hpp"

namespace chorus {

// `Section` has no accessor for its table. An explicit instantiation may name a private member.
template <const SettingValue* Section::*Table>
struct SectionTable {
  friend const SettingValue& table_of_section(const Section& section) { return *(section.*Table); }
};
template struct SectionTable<&Section::table_>;
const SettingValue& table_of_section(const Section& section);

const SettingValue& values_of(const Section& section) { return table_of_section(section); }

}  // namespace chorus
