#include "core/internal/sensor/motors.hpp"

namespace chorus {
namespace {

constexpr Range motor_steps{-65535, 65535};

Motors::Drive read_drive(Section& section, double usual_speed) {
  std::optional<double> speed;
  section.number({"steps_per_frame", "How fast it moves. By default 0.3 of its range."}, speed, {1, 131070});
  Motors::Drive drive{speed.value_or(usual_speed)};
  section.number({"backlash", "The steps lost when it turns round."}, drive.backlash, {0, 10000});
  return drive;
}

void read_focus_motor(Section& section, Motors& motors) {
  double& infinity = motors.infinity.points[0][1];
  double& macro = motors.macro.points[0][1];
  section.number({"infinity", "Its position for far things, where it starts."}, infinity, motor_steps);
  section.number({"macro", "Its position for the nearest things."}, macro, motor_steps);
  if (std::abs(macro - infinity) < 8) {
    section.refuse("macro", "must lie at least 8 steps from infinity");
  }
  motors.focus = read_drive(section, 0.3 * std::abs(macro - infinity));
}

void read_zoom_motor(Section& section, Motors& motors) {
  std::vector<std::vector<double>> rows;
  if (section.rows({"tracking",
                    "Rows of zoom position, magnification, and the focus positions of infinity and macro. It starts at "
                    "the first.",
                    true},
                   rows, {2, 256}, {4, 4}, motor_steps)) {
    motors.magnification = motors.infinity = motors.macro = {};
    for (const auto& row : rows) {
      const bool in_order = motors.macro.empty() || row[0] > motors.macro.points.back()[0];
      if (!in_order || row[1] < 0.1 || (row[3] - row[2]) * std::copysign(1, rows[0][3] - rows[0][2]) < 8) {
        section.refuse("tracking",
                       "must have rising positions, magnifications of 0.1 or more, and macro at least 8 steps to one "
                       "side of infinity");
      }
      motors.magnification.points.push_back({row[0], row[1]});
      motors.infinity.points.push_back({row[0], row[2]});
      motors.macro.points.push_back({row[0], row[3]});
    }
  }
  motors.zoom = read_drive(section, 0.3 * (motors.macro.points.back()[0] - motors.parked_zoom()));
}

}  // namespace

void read_motors(Section& section, Motors& motors) {
  section.table({"focus", "A focus motor."}, [&](Section& s) { read_focus_motor(s, motors); });
  section.table({"zoom", "A zoom motor."}, [&](Section& s) { read_zoom_motor(s, motors); });
  motors.iris_steps.clear();
  if (section.numbers({"p_iris", "The share of light at each step of a P-iris, from open on."}, motors.iris_steps,
                      {2, 1024}, {1e-4, 1}) &&
      !std::ranges::is_sorted(motors.iris_steps, std::greater{})) {
    section.refuse("p_iris", "must fall from step to step");
  }
  if (section.flag({"dc_iris", "An iris that is driven open or shut, and does not say where it is."}, motors.dc_iris) &&
      motors.dc_iris && section.has("p_iris")) {
    section.refuse("dc_iris", "cannot be given beside p_iris");
  }
  if (motors.iris_steps.empty()) {
    motors.iris_steps = {1};
  }
}

}  // namespace chorus
