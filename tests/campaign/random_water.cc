#include "dice.h"

namespace acute::testing {
namespace {

using Form = RandomProblem::Form;
using Type = RandomProblem::Side::Type;

/// Heads lie on opposite sides, so that no vertex has to share its water between two.
void add_aquifer(Dice &dice, const Frame &frame, double speed, RandomProblem &problem) {
  const int dim = problem.dimension, axis = dice.integer(0, dim - 1);
  const double length = frame.lengths[axis],
               area = frame.lengths[0] * frame.lengths[1] * frame.lengths[2] / length;
  const Tensor axes = dice.chance(0.7) ? frame.axes : dice.rotation(dim);
  const double anisotropy = dice.chance(0.6) ? 1 : dice.power_of_ten(-2, 0);
  const bool has_heads = dice.chance(0.75), has_recharge = has_heads && dice.chance(0.35);
  const auto [shortest, longest] = std::minmax_element(frame.lengths.begin(), frame.lengths.end());
  problem.flatness = std::pow(*longest / *shortest, 2);
  double conductivity = speed * length;
  for (RandomProblem::Zone &zone : problem.zones) {
    zone.conductivity = with_axes(axes, {conductivity, conductivity * anisotropy, conductivity}, dim);
    conductivity *=
        dice.chance(0.4) ? 1 : dice.power_of_ten(-1, 0) * dice.power_of_ten(dice.one_of({0, -7}), 0);
    zone.recharge = has_recharge ? speed / length * dice.uniform(-0.5, 1) : 0;
    zone.recharge_value = dice.one_of({0.0, 1.0});
  }
  for (int s = 0; s < 2 * dim && has_heads; ++s)
    if (RandomProblem::Side &side = problem.sides[s]; s == 2 * axis || (s / 2 == axis && dice.chance(0.7)))
      side.head = dice.chance(0.7) ? Affine{1.0 * (s % 2) + 100, {}}
                                   : frame.coordinate(dice.integer(0, dim - 1), s % 2);
    else if (dice.chance(0.25))
      side.water_flux = speed * dice.uniform(-1, 1);
  const auto add_well = [&](double rate) {
    const Point unit{dice.uniform(0.01, 0.99), dice.uniform(0.01, 0.99), dice.uniform(0.01, 0.99)};
    problem.wells.push_back({frame.place(unit, dim), 0, 0, rate, dice.one_of({0.0, 1.0, 1.0})});
  };
  for (bool more = !has_heads || dice.chance(0.5); more; more = dice.chance(0.3)) {
    const double rate = speed * area * dice.uniform(-1, 1);
    add_well(rate);
    if (!has_heads)
      add_well(-rate);
  }
}

} // namespace

void add_water(Dice &dice, const Frame &frame, double speed, double rate, RandomProblem &problem) {
  const int dim = problem.dimension;
  problem.form = dice.one_of(
      {Form::advective, Form::conservative, Form::conservative, Form::flow, Form::flow, Form::flow});
  const double strength = dice.power_of_ten(-2, 2);
  problem.velocity = {};
  if (problem.form == Form::flow) {
    add_aquifer(dice, frame, strength * speed, problem);
  } else {
    const Point direction = dice.chance(0.5) ? frame.axes[dice.integer(0, dim - 1)] : dice.rotation(dim)[0];
    const bool varies = dice.chance(0.6);
    for (int k = 0; k < dim; ++k) {
      problem.velocity[k].value = strength * speed * direction[k];
      for (int l = 0; l < dim && varies; ++l)
        problem.velocity[k].slope[l] = strength * speed * dice.uniform(-1, 1);
    }
  }

  // Data of one sign are those of which the conservative form keeps a bound.
  const bool has_one_sign = dice.chance(0.8);
  const double share_of_closed = dice.one_of({0.0, 0.0, 0.3, 1.0});
  for (RandomProblem::Side &side : problem.sides) {
    if (dice.chance(0.7)) {
      side.type = dice.chance(share_of_closed) ? Type::closed : Type::inflow;
      side.transfer = side.flux = 0;
    }
    if (has_one_sign && (side.level.value < 0 || !frame.is_plain))
      side.level = {0.5, {}};
    side.flux = has_one_sign ? std::abs(side.flux) : side.flux;
  }
  for (RandomProblem::Well &well : problem.wells)
    well.source = has_one_sign ? std::abs(well.source) : well.source;

  // In one problem of five the diffusion vanishes, in all directions or in all but one.
  const bool is_singular = dice.chance(0.2), vanishes = dim == 1 || dice.chance(0.5);
  const int axis = dice.integer(0, dim - 1);
  for (RandomProblem::Zone &zone : problem.zones) {
    zone.source = has_one_sign ? std::abs(zone.source) : zone.source;
    if (is_singular) {
      zone.diffusion = {};
      zone.diffusion[axis][axis] = vanishes ? 0 : speed * speed / rate;
    }
  }
  if (!problem.keeps_constants())
    problem.transformation.offset = 0;
}

} // namespace acute::testing
