#include <nuboltz/flow/flow_cells.hpp>
#include <nuboltz/flow/flow_line.hpp>
#include <nuboltz/fluid/numerics.hpp>

namespace nuboltz {

using numerics::cube;
using numerics::square;

FlowSample::FlowSample(const FlowCell& cell, const CellMetric& metric) : values{} {
  const Thermodynamics& state = cell.thermodynamics;
  values[density] = cell.density / gravity_units::density;
  values[electron_fraction] = cell.electron_fraction;
  values[energy] = state.energy / gravity_units::specific_energy;
  std::ranges::copy(cell.motion, &values[velocity]);
  std::ranges::copy(running_sums(cell.fuel), &values[fuel]);
  values[pressure] = state.pressure / gravity_units::pressure;
  values[sound_speed_squared] = state.sound_speed_squared;
  values[inertia] =
      (values[density] * (1 + values[energy]) + values[pressure]) / (1 - square(cell.velocity));
  values[lapse] = metric.lapse;
  values[conformal_factor] = metric.conformal_factor;
  std::ranges::copy(metric.shift, &values[shift]);
}

void FlowSample::flip(FlowSample& sample, const Flips& flips) {
  for (Index axis = 0; axis < 3; ++axis) {
    sample.values[velocity + axis] *= flips[axis] ? -1 : 1;
    sample.values[shift + axis] *= flips[axis] ? -1 : 1;
  }
}

void FlowLine::load(const MeasuredMesh& mesh, Index axis, Index first,
                    const std::vector<FlowSample>& samples) {
  const Mesh& links = mesh.mesh();
  mesh_ = &mesh;
  axis_ = axis;
  axis_cells_ = &mesh.axis_of(first, axis);
  start_ = links.index(first)[axis];
  cells_.assign(margin + 1, first);
  for (Index layer = margin - 1; layer >= 0; --layer) {
    cells_[layer] = links.neighbour(cells_[layer + 1], axis, lower_side);
  }
  while (cells_[cells_.size() - margin] < mesh.own_cells() || cells_.size() <= 2 * margin) {
    cells_.push_back(links.neighbour(cells_.back(), axis, upper_side));
  }
  size_ = std::ssize(cells_) - 2 * margin;
  for (const Index side : {lower_side, upper_side}) {
    const Geometry& geometry = links.geometry_of(first);
    const bool is_open =
        geometry.has_wall(axis, side) && geometry.boundary(axis, side) != Boundary::reflect;
    inside_[side] =
        side * (geometry.cells(axis) - 1) - start_ + (is_open ? 0 : (2 * side - 1) * margin);
  }
  for (Index entry = 0; entry < FlowSample::entries; ++entry) {
    rows_[entry].resize(cells_.size());
    std::ranges::transform(cells_, rows_[entry].begin(),
                           [&](Index cell) { return samples[cell].values[entry]; });
  }
  for (Index other = axis + 1; other < 3; ++other) {
    for (Index place = -margin; place < size_ + margin && axis_cells_->lengthens(other); ++place) {
      const double per_arm = 1 / axis_cells_->cell(start_ + place).arm;
      rows_[FlowSample::velocity + other][place + margin] *= per_arm;
      rows_[FlowSample::shift + other][place + margin] *= per_arm;
    }
  }
  has_fuel_ = std::ranges::any_of(rows_[FlowSample::fuel + 2], [](double sum) { return sum > 0; });
}

void FlowLine::find_shocks(std::vector<Flattening>& flattening) const {
  const double* density = row(FlowSample::density);
  const double* pressure = row(FlowSample::pressure);
  const auto share_at = [&](Index place) {
    return share_in_shock(density[place], pressure + place,
                          row(FlowSample::velocity + axis_) + place);
  };
  Vector3 shares{1, share_at(-1), share_at(0)};
  for (Index place = 0; place < size_; ++place) {
    shares = {shares[1], shares[2], share_at(place + 1)};
    Flattening& own = flattening[cell(place)];
    own.kept[axis_] = std::min({share_beside_vacuum(density + place), shares[1],
                                pressure[place] > pressure[place - 2] ? shares[0] : 1,
                                pressure[place] > pressure[place + 2] ? shares[2] : 1});
    own.shocked[axis_] = 1 - std::ranges::min(shares);
  }
}

void FlowLine::find_face_metric() {
  face_metric_.resize(cells_.size());
  for (Index face = 1 - margin; face < size_ + margin; ++face) {
    const AxisCells::Edge& edge = axis_cells_->edge(start_ + face);
    const auto value = [&](const AxisCells::Interpolation& rule, Index entry) {
      return rule.of(row(entry) + face);
    };
    CellMetric& metric = face_metric_[face + margin];
    metric.lapse = value(edge.of_scalars, FlowSample::lapse);
    metric.conformal_factor = value(edge.of_scalars, FlowSample::conformal_factor);
    for (Index axis = 0; axis < 3; ++axis) {
      metric.shift[axis] = value(edge.of_vectors, FlowSample::shift + axis);
    }
  }
}

// With the lengths h_k of the coordinates, and the momentum S_k = (E + P) psi^2 v_k,
//   dP = -(E + P) d ln lapse + sum_k [S_k h_k d beta^k/lapse + (E + P) v_k^2 d ln(psi^2 h_k)].
// The change of ln h_k is taken to be linear in h_k^2, which is exact for a rigid rotation.
void FlowLine::find_balance() {
  balance_.assign(cells_.size(), {});
  for (Index face = 1 - margin; face < size_ + margin; ++face) {
    const CellMetric& there = face_metric_[face + margin];
    for (const Index side : {lower_side, upper_side}) {
      const Index place = face - side;
      const double lapse = row(FlowSample::lapse)[place];
      const double psi = row(FlowSample::conformal_factor)[place];
      const double arm = axis_cells_->cell(start_ + place).arm;
      const double bend = (square(axis_cells_->edge(start_ + face).arm) - square(arm)) / 2;
      double step = (lapse - there.lapse) / lapse;
      for (Index axis = 0; axis < 3; ++axis) {
        const double velocity = row(FlowSample::velocity + axis)[place];
        const double shear = there.shift[axis] - row(FlowSample::shift + axis)[place];
        const double work = velocity * (square(psi) * shear / lapse +
                                        2 * velocity * (there.conformal_factor - psi) / psi);
        step += axis_cells_->lengthens(axis) ? square(arm) * work + bend * square(velocity) : work;
      }
      balance_[place + margin][side] = row(FlowSample::inertia)[place] * step;
    }
  }
}

Parabola::Steps FlowLine::pressure_steps(Index place, const Parabola& parabola, double kept) const {
  const double* pressure = row(FlowSample::pressure);
  const Parabola::Steps* balance = &balance_[margin];
  const Index least = inside_[lower_side];
  const Index most = inside_[upper_side];
  const auto rise_at = [&](Index face) {  // Of the departure from balance.
    return face <= least || face > most
               ? 0
               : pressure[face] - pressure[face - 1] + balance[face][lower_side] -
                     balance[face - 1][upper_side];
  };
  std::array<double, 5> departures{0, -rise_at(place), 0, rise_at(place + 1), 0};
  departures[0] = departures[1] - rise_at(place - 1);
  departures[4] = departures[3] + rise_at(place + 2);
  double share = 1;
  for (Index near = std::max(place - 1, least); near <= std::min(place + 1, most); ++near) {
    share = std::min(share, share_in_balance(pressure[near], balance[near]));
  }
  const Parabola::Steps plain = share < 1 ? parabola.steps(pressure + place) : Parabola::Steps{};
  Parabola::Steps steps = parabola.steps(&departures[2]);
  for (const Index side : {lower_side, upper_side}) {
    steps[side] =
        (1 - share) * kept * plain[side] + share * (balance[place][side] + kept * steps[side]);
  }
  return steps;
}

void FlowLine::reconstruct(const std::vector<Parabola>& parabolas,
                           const std::vector<Flattening>& flattening) {
  find_face_metric();
  find_balance();
  sides_.resize(cells_.size());
  lies_along_shock_.resize(cells_.size());
  for (Index place = -1; place <= size_; ++place) {
    const Parabola& parabola = parabolas[start_ + place + 1];
    const auto& [kept, shocked] = flattening[cell(place)];
    auto& [lower, upper] = sides_[place + margin];
    for (Index entry = 0; entry < FlowSample::pressure; ++entry) {
      const double* own = row(entry) + place;
      const auto [down, up] =
          has_fuel_ || entry < FlowSample::fuel ? parabola.steps(own) : Parabola::Steps{};
      lower[entry] = *own + kept[axis_] * down;
      upper[entry] = *own + kept[axis_] * up;
    }
    const double pressure = row(FlowSample::pressure)[place];
    const auto [down, up] = pressure_steps(place, parabola, kept[axis_]);
    // Separate parabolas of the balance and of the departure from it can pass 0.
    const bool is_positive = pressure + std::min(down, up) > 0;
    lower[FlowSample::pressure] = pressure + (is_positive ? down : 0);
    upper[FlowSample::pressure] = pressure + (is_positive ? up : 0);
    lies_along_shock_[place + margin] =
        shocked[(axis_ + 1) % 3] + shocked[(axis_ + 2) % 3] > 0 ? 1 : 0;
  }
}

FaceMatter FlowLine::matter_at(Index place, Index side) const {
  const Reconstructed& own = sides_[place + margin][side];
  const auto velocity_with = [&](double arm, const auto& value_of) {
    Vector3 velocity{};
    for (Index turn = 0; turn < 3; ++turn) {
      const Index axis = (axis_ + turn) % 3;
      velocity[turn] =
          value_of(FlowSample::velocity + axis) * (axis_cells_->lengthens(axis) ? arm : 1);
    }
    return velocity;
  };
  Vector3 velocity = velocity_with(axis_cells_->edge(start_ + place + side).arm,
                                   [&](Index entry) { return own[entry]; });
  // The parabolas of the three components know nothing of each other.
  if (constexpr double fastest = 0.99; !(dot(velocity, velocity) < fastest)) {
    velocity = velocity_with(axis_cells_->cell(start_ + place).arm,
                             [&](Index entry) { return row(entry)[place]; });
  }
  return {own[FlowSample::density],
          own[FlowSample::electron_fraction],
          velocity[0],
          own[FlowSample::energy],
          own[FlowSample::pressure],
          row(FlowSample::sound_speed_squared)[place],
          {velocity[1], velocity[2]}};
}

std::array<FaceMatter, 2> FlowLine::sides_of(Index face, const Outside& outside) const {
  const Index end = face == 0 ? lower_side : upper_side;
  if (face > inside_[lower_side] && face <= inside_[upper_side]) {
    return {matter_at(face - 1, upper_side), matter_at(face, lower_side)};
  }
  const Index place = face - end;
  std::array<FaceMatter, 2> sides{matter_at(place, end), matter_at(place, end)};
  const CellPlace& own = mesh_->place(cell(place));
  const Geometry& geometry = mesh_->mesh().geometry();
  if (outside.is_empty) {
    sides[end].velocity = std::copysign(sides[end].velocity, end == upper_side ? 1 : -1);
  } else if (outside.held) {
    const auto& values = outside.held->values;
    const auto velocity = [&](Index turn) {
      return values[FlowSample::velocity + (axis_ + turn) % 3];
    };
    sides[end] = {
        values[FlowSample::density],
        values[FlowSample::electron_fraction],
        velocity(0),
        values[FlowSample::energy],
        values[FlowSample::pressure] * sides[end].pressure / row(FlowSample::pressure)[place],
        values[FlowSample::sound_speed_squared],
        {velocity(1), velocity(2)}};
  } else if (geometry.boundary(axis_, end) == Boundary::vacuum && has_centre(geometry)) {
    const double rise =
        axis_cells_->edge(start_ + face).coordinate - axis_cells_->cell(start_ + place).centroid;
    stratify(sides[0], sides[0].pressure - row(FlowSample::pressure)[place],
             1 + own.outwards[axis_] * rise / own.radius());
    sides[1] = sides[0];
  }
  return sides;
}

FlowThroughFace FlowLine::flow_through(Index face, double area, const Outside& outside) const {
  const CellMetric& metric = face_metric_[face + margin];
  const double stretch = square(metric.conformal_factor);
  const double proper = metric.lapse * square(stretch) * area;
  const auto [lower, upper] = sides_of(face, outside);
  // HLLC's sharp contacts would let a strong shock grow carbuncles.
  const bool damps = lies_along_shock_[face + margin - 1] + lies_along_shock_[face + margin] > 0;
  const FaceFlux local =
      (damps ? hlle_flux : hllc_flux)(lower, upper, stretch * metric.shift[axis_] / metric.lapse);

  const double mass = proper * local.flux.mass;
  FlowThroughFace flow{{mass,
                        proper * local.flux.electrons,
                        {},
                        metric.lapse * proper * local.flux.energy + (metric.lapse - 1) * mass -
                            metric.shift[axis_] * stretch * proper * local.pressure,
                        {}},
                       area * local.pressure,
                       area * local.velocity};
  const Vector3 momenta{local.flux.momentum, local.sliding[0], local.sliding[1]};
  const Vector3& levers = mesh_->place(cell(0)).levers;
  for (Index turn = 0; turn < 3; ++turn) {
    const Index axis = (axis_ + turn) % 3;
    const bool is_lengthened = axis_cells_->lengthens(axis);
    const double moment = stretch * proper * momenta[turn] *
                          (is_lengthened ? axis_cells_->edge(start_ + face).arm : 1);
    flow.flux.energy -= metric.shift[axis] * moment;
    flow.flux.momentum[axis] =
        moment * levers[axis] / (is_lengthened ? axis_cells_->cell(start_).arm : 1);
  }
  const Index upwind = mass > 0 ? lower_side : upper_side;
  for (Index stage = 0; stage < 3 && has_fuel_; ++stage) {
    flow.flux.fuel[stage] =
        mass * sides_[face + margin - 1 + upwind][1 - upwind][FlowSample::fuel + stage];
  }
  return flow;
}

double FlowLine::force_factor(Index place, Index side) const {
  const CellMetric& metric = face_metric_[place + side + margin];
  return axis_cells_->cell(start_ + place).gradient_factor *
         mesh_->place(cell(place)).flat.scale[axis_] * metric.lapse *
         cube(square(metric.conformal_factor));
}

}  // namespace nuboltz
