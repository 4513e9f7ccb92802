#include <regex>

#include <fmt/format.h>

#include "tests/support/checks.hpp"
#include "tests/support/program.hpp"

namespace chorus::test {
namespace {

#if defined(CHORUS_WITH_GSTREAMER) && defined(CHORUS_WITH_LIBRAW) && defined(CHORUS_WITH_APRILTAG) && \
    defined(CHORUS_WITH_CERES)
constexpr bool lacks_optional_library = false;
#else
constexpr bool lacks_optional_library = true;
#endif

std::vector<std::filesystem::path> manual_pages() {
  std::vector pages{source_path("README.md")};
  for (const auto& file : std::filesystem::directory_iterator(source_path("docs"))) {
    if (file.path().extension() == ".md") {
      pages.push_back(file);
    }
  }
  return pages;
}

// A page's `sh` blocks run in order, in one folder. A `toml` block goes to the file that its first line names.
std::string script_of(const std::string& page) {
  std::istringstream lines(page);
  std::string script;
  std::string language;
  for (std::string line; std::getline(lines, line);) {
    if (!line.starts_with("```")) {
      script += language == "sh" || language == "toml" ? line + "\n" : "";
      continue;
    }
    script += language == "toml" ? "END\n" : "";
    language = line.substr(3);
    if (language == "toml") {
      std::getline(lines, line);
      REQUIRE_MESSAGE((line.starts_with("# ") && line.find(".toml") != std::string::npos), line);
      script += fmt::format("cat {}{} <<'END'\n", line.ends_with(", continued") ? ">>" : ">",
                            line.substr(2, line.find(".toml") + 3));
    }
  }
  return script;
}

TEST_CASE("the manual's examples run") {
  int scripts = 0;
  for (const auto& page : manual_pages()) {
    if (const std::string script = script_of(contents(page)); !script.empty()) {
      Folder folder;
      const Outcome outcome =
          Process(
              {"timeout", "200", "bash", "-exo", "pipefail", "-c",
               R"(cd "$1"; export PATH=$2:$PATH CHORUS=$3 GST_PLUGIN_PATH=$2/../lib/gstreamer-1.0 GST_REGISTRY=$1/registry; source ./script)",
               "-", folder.write("script", script).parent_path(), std::filesystem::path(program_path()).parent_path(),
               source_path("")})
              .wait();
      const bool excused = lacks_optional_library &&
                           (outcome.err.find("built without") != std::string::npos || page.stem() == "gstreamer");
      CHECK_MESSAGE((outcome.status == 0 || excused), page.string(), "\n", outcome.err);
      ++scripts;
    }
  }
  CHECK_GE(scripts, 6);
}

TEST_CASE("the manual's links lead somewhere, and the README lists every page") {
  const std::regex link(R"(\]\(([^)#:]+)[)#])");
  for (const auto& page : manual_pages()) {
    const std::string text = contents(page);
    for (auto found = std::sregex_iterator(text.begin(), text.end(), link); found != std::sregex_iterator(); ++found) {
      CHECK_MESSAGE(exists(page.parent_path() / found->str(1)), page.string(), ": ", found->str(1));
    }
    if (page.filename() != "README.md") {
      CHECK_HAS(contents(source_path("README.md")), ("docs/" + page.filename().string()).c_str());
    }
  }
}

}  // namespace
}  // namespace chorus::test
