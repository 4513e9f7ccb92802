#pragma once

#include <fstream>
#include <string>

#include <doctest/doctest.h>

namespace chorus::test {

inline void set_module_parameter(const std::string& module, const std::string& name, int value) {
  std::ofstream file("/sys/module/" + module + "/parameters/" + name);
  REQUIRE((file << value << std::flush).good());
}

}  // namespace chorus::test
