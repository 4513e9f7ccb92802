#include <set>

#include <fmt/format.h>

#include "apps/src/align/findings_table.hpp"
#include "apps/src/align/mat_poses.hpp"
#include "apps/src/align/rig_draft.hpp"
#include "apps/src/align/sample_sets.hpp"
#include "apps/src/commands/rigs.hpp"
#include "apps/src/output/console.hpp"
#include "chorus/core/error.hpp"
#include "chorus/hw/pictures.hpp"
#include "core/internal/base/files.hpp"
#include "core/internal/base/text.hpp"
#include "core/internal/settings/toml.hpp"
#include "group/internal/rig_spec.hpp"
#include "hw/internal/canvas.hpp"

namespace chorus {
namespace {

void check_align_options(const Arguments& arguments) {
  const auto require = [](bool holds, std::string_view rule) {
    if (!holds) {
      throw InputError(fmt::format("chorus align: {}\nSee `chorus align --help`.", rule));
    }
  };
  require(!arguments.has("tags") || !arguments.has("points"), "takes --tags or --points, and not both");
  for (const char* option : {"sheet", "bundle", "family", "keep-origin"}) {
    require(!arguments.has(option) || arguments.has("tags"), fmt::format("--{} needs --tags", option));
  }
  const bool only_a_sheet = arguments.has("sheet") && arguments.operands.empty() && !arguments.has("out");
  require(only_a_sheet || (!arguments.operands.empty() && !arguments.text("out").empty()),
          "needs RIG.toml and --out NEW.toml");
}

void refuse_overwriting(const std::filesystem::path& output, std::vector<std::filesystem::path> inputs,
                        const Arguments& arguments) {
  inputs.insert(inputs.end(), {arguments.text("tags"), arguments.text("points")});
  for (const std::filesystem::path& input : inputs) {
    if (std::error_code ignored; std::filesystem::equivalent(output, input, ignored)) {
      throw InputError(printable(output.string()) + ": is an input, and is never overwritten; name a new file");
    }
  }
}

void write_announced(const std::filesystem::path& path, std::string_view bytes) {
  make_folder(path.parent_path() / ".");
  write_file(path, bytes);
  fmt::print("Wrote {}\n", printable(path.string()));
}

void write_sheet(const TagLayout& layout, const Arguments& arguments) {
  const std::filesystem::path path = arguments.text("sheet");
  const std::string extension = lower_case(path.extension().string());
  if (extension != ".svg" && extension != ".pdf") {
    throw InputError(fmt::format("--sheet {} must end in .svg, for the whole mat, or in .pdf, for a page per tag",
                                 printable(path.string())));
  }
  refuse_overwriting(path, {}, arguments);
  write_announced(path, extension == ".svg" ? tag_sheet_svg(layout) : tag_sheet_pdf(layout));
}

class Aligner {
 public:
  explicit Aligner(const Arguments& arguments)
      : arguments_(arguments),
        draft_(arguments.operands.front(), devices_for(arguments), arguments.all("set")),
        rig_(draft_.cameras().spec()),
        out_(arguments.text("out")),
        picture_(out_.parent_path() / (out_.stem().string() + "-before-after.png")) {
    refuse_overwriting(out_, draft_.files(), arguments);
    refuse_overwriting(picture_, draft_.files(), arguments);
    std::set<std::string> warnings;
    for (const auto& outcome : rig_.lens_outcomes) {
      warnings.insert(outcome.second.warnings.begin(), outcome.second.warnings.end());
    }
    std::ranges::for_each(warnings, log_warning);
  }

  void by_points() {
    const RigPoints points = read_rig_points(rig_, read_toml(arguments_.text("points")));
    std::vector<PoseFinding> findings = find_by_points(rig_, points);
    refuse_cameras_without_pose(findings);
    const std::vector<Pictures> sets = take_sets();
    if (settle_by_overlaps(rig_, points, surface_for(findings), sets, threads(), findings)) {
      fmt::print("The overlaps have settled what the points leave open.\n");
    }
    finish(findings, "points", sets);
  }

  void by_tags(const TagLayout& layout) {
    std::vector<Lens> lenses;
    for (const RigCamera& camera : rig_.cameras) {
      lenses.push_back(*camera.spec.lens);
    }
    const std::vector<Pictures> sets = take_sets();
    std::vector<PoseFinding> findings = poses_from_tags(lenses, sets.back(), layout);
    refuse_cameras_without_pose(findings);
    const std::optional<Surface>& surface = draft_.surface();
    if (const auto shift =
            surface && !arguments_.has("keep-origin") ? centre_on_vehicle(*surface, layout, findings) : std::nullopt) {
      fmt::print(
          "As the tags are listed, the cameras lie outside surface.vehicle. So the mat's middle is put at the "
          "vehicle's, by ({:.3f}, {:.3f}) m; --keep-origin leaves it.\n",
          shift->x, shift->y);
    }
    finish(findings, "tags", {sets.back()});
  }

  void by_overlaps() {
    const std::optional<Surface>& surface = draft_.surface();
    if (poses_in(rig_.fields_of_view).size() < rig_.cameras.size() || !surface) {
      throw InputError(
          fmt::format("{}: needs group.surface and a pose for every camera, or else --tags or --points", rig_.label));
    }
    const std::vector<Pictures> sets = take_sets();
    finish(refine_poses(*surface, rig_.fields_of_view, sets, threads()), "patches", sets);
  }

 private:
  [[nodiscard]] int threads() const { return static_cast<int>(arguments_.integer("threads", 1, INT_MAX).value_or(0)); }

  [[nodiscard]] std::vector<Pictures> take_sets() const {
    constexpr std::int64_t most_sets = 1'000'000;
    return sample_sets(draft_.cameras(), arguments_.integer("frames", 1, most_sets));
  }

  [[nodiscard]] Surface surface_for(std::span<const PoseFinding> findings) const {
    return draft_.surface().value_or(ground_around(poses_in(fields_of_view_with(rig_, findings))));
  }

  void refuse_cameras_without_pose(std::span<const PoseFinding> findings) const {
    const bool none_found = std::ranges::none_of(findings, [](const PoseFinding& one) { return one.pose.has_value(); });
    std::vector<std::string> mistakes;
    for (std::size_t camera = 0; camera < findings.size(); ++camera) {
      if (!findings[camera].pose && (!rig_.cameras[camera].spec.pose || none_found)) {
        mistakes.push_back(fmt::format("{}: camera {} {}",
                                       printable(arguments_.text("tags", arguments_.text("points"))),
                                       in_quotes(rig_.names[camera]), findings[camera].remark));
      }
    }
    if (!mistakes.empty()) {
      throw InputError(mistakes);
    }
  }

  void finish(std::span<const PoseFinding> findings, const std::string& evidence, const std::vector<Pictures>& sets) {
    const std::vector<FieldOfView> after = fields_of_view_with(rig_, findings);
    const Surface surface = surface_for(findings);
    const bool had_poses = poses_in(rig_.fields_of_view).size() == after.size();
    const auto alignment = [&](std::span<const FieldOfView> cameras) {
      const std::optional<double> value = measure_alignment(surface, cameras, sets, threads());
      return value ? fmt::format("{:.3f}", *value) : "none";
    };
    fmt::print("{}Alignment of the overlaps, where 1 is perfect: {}{}\n", pose_findings_text(rig_, findings, evidence),
               had_poses ? alignment(rig_.fields_of_view) + " before, and now " : "", alignment(after));

    write_announced(out_, draft_.text(poses_in(after), surface, out_));
    const auto ghosts = std::make_shared<const Image>(draw_ghosts(surface, after, sets.back()));
    const auto before =
        std::make_shared<const Image>(had_poses ? draw_ghosts(surface, rig_.fields_of_view, sets.back())
                                                : tiled(sets.back(), 2, {ghosts->size().width / 2, INT_MAX}));
    write_png(picture_, tiled({before, ghosts}, surface.aspect() < 2 ? 2 : 1, ghosts->size()));
    fmt::print("Wrote {}\n", printable(picture_.string()));
    check_new_rig();
  }

  // The keys that needed poses have not been read so far.
  void check_new_rig() const {
    try {
      static_cast<void>(Rig::load(out_, rig_.origin.devices));
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}\nThe poses are written, but the new rig does not run yet.", error.what()));
    }
  }

  const Arguments& arguments_;
  RigDraft draft_;
  const RigSpec& rig_;
  std::filesystem::path out_;
  std::filesystem::path picture_;
};

void align(const Arguments& arguments) {
  check_align_options(arguments);
  if (arguments.has("points")) {
    Aligner(arguments).by_points();
    return;
  }
  if (!arguments.has("tags")) {
    Aligner(arguments).by_overlaps();
    return;
  }
  const TagLayout layout = read_tag_layout(arguments.text("tags"), arguments.text("bundle"), arguments.text("family"));
  std::ranges::for_each(layout.notes, log_warning);
  if (arguments.has("sheet")) {
    write_sheet(layout, arguments);
  }
  if (!arguments.operands.empty()) {
    Aligner(arguments).by_tags(layout);
  }
}

}  // namespace

Command align_command() {
  return {
      "align",
      "RIG.toml",
      0,
      1,
      "Finds the poses from a mat, or mends them from the overlaps, and writes a new rig.",
      {{"out", "NEW.toml", "The new rig. A before-and-after picture goes beside it."},
       {"tags", "FILE", "AprilTags on the ground: apriltag_ros's YAML, or grids in TOML."},
       {"points", "FILE", "Four or more points of the ground for each camera, as the dashboard writes them."},
       {"sheet", "FILE", "Writes the tags to print, as .svg or .pdf. For that alone, leave out the rig."},
       {"bundle", "NAME", "Which of apriltag_ros's bundles; by default the largest."},
       {"family", "NAME", "The tags' family; by default the file's, or tag36h11."},
       {"keep-origin", "", "Takes the tags' places for vehicle axes, even if that puts cameras outside the vehicle."},
       {"frames", "N", "The sets to run, of which up to six are used. By default up to 300 of a clip."},
       set_option(),
       threads_option()},
      align};
}

}  // namespace chorus
