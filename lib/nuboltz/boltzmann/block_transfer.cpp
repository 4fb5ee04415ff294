#include <nuboltz/background/frame_settling.hpp>
#include <nuboltz/boltzmann/block_transfer.hpp>
#include <nuboltz/momentum/massive_bins.hpp>

namespace nuboltz {
namespace {

/// The numbers of a frame that do not decide its states.
constexpr Index free_numbers = 9;

std::array<double*, free_numbers> free_numbers_of(Frame& frame) {
  auto& [stretch, shear] = frame.distortion;
  return {&frame.lapse, frame.shift.data(), &frame.shift[1], &frame.shift[2], stretch.data(),
          &stretch[1],  shear.data(),       &shear[1],       &shear[2]};
}

/// Sets the conformal factor and the velocity from the mass per flat volume; see fluid_boost().
void set_from_states(const double* states, Frame& frame) {
  Vector3 flow = times(radial_axes(frame.position), {states[1], states[2], states[3]});
  const double volume = std::sqrt(states[0] * states[0] - dot(flow, flow));
  frame.conformal_factor = std::pow(volume, 1.0 / 6);
  double square = 1;  // Of the Lorentz factor of the components so far.
  for (Index axis = 0; axis < 3; ++axis) {
    const double part = flow[axis] / volume;
    const double next = square + part * part;
    frame.velocity[axis] = part / std::sqrt(square * next);
    square = next;
  }
}

}  // namespace

BlockTransfer::BlockTransfer(const PhaseSpace& space, const Background& background,
                             const Mesh& target)
    : space_(space), background_(background), target_(target) {
  find_families();
  std::vector<PetscSFNode> owners;
  for (const Leaf& result : results_) {
    owners.push_back(target.owner_of(result.place, result.level));
  }
  destinations_ = petsc::StarForest(target.comm(), target.own_cells(), owners);
  const Mesh& mesh = space.mesh;
  const std::vector<Frame> all = Halo(space).with_ghosts(background.frames);
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    bool is_smooth = !all[cell].is_excised;
    for (Index face = 0; face < 2 * mesh.dimension(); ++face) {
      for (const Index other : mesh.across({cell, face / 2, face % 2})) {
        is_smooth = is_smooth && !all[other].is_excised;
      }
    }
    is_smooth_.push_back(is_smooth);
  }
  set_frames();
}

void BlockTransfer::find_families() {
  const Mesh& mesh = space_.mesh;
  const Index children = Index{1} << mesh.dimension();
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    const Leaf own{mesh.level(cell), mesh.index(cell)};
    Family family{{cell}, std::ssize(results_), 1};
    if (target_.has_cell(own.level, own.place)) {
      results_.push_back(own);
    } else if (target_.has_cell(own.level + 1, own.child(0).place)) {
      family.results = children;
      for (Index child = 0; child < children; ++child) {
        results_.push_back(own.child(child));
      }
    } else if (own == own.parent().child(0)) {
      results_.push_back(own.parent());
      for (Index child = 1; child < children; ++child) {
        family.cells.push_back(mesh.owner_of(own.parent().child(child).place, own.level).index);
      }
    } else {
      continue;
    }
    families_.push_back(std::move(family));
  }
}

void BlockTransfer::set_frames() {
  const Mesh& mesh = space_.mesh;
  constexpr Index size = 4 + free_numbers;
  const auto volume_of = [&](const Leaf& cell) {
    return target_.geometry_at(cell.level).cell(cell.place).volume;
  };
  std::vector<double> numbers;
  for (Index cell = 0; cell < mesh.own_cells(); ++cell) {
    Frame frame = background_.frames[cell];
    Vector4& mass = old_masses_.emplace_back(boost_to_bins(frame)[0]);
    for (double& component : mass) {
      numbers.push_back(component *= std::pow(frame.conformal_factor, 6));
      component *= mesh.flat(cell).volume;
    }
    std::ranges::transform(free_numbers_of(frame), std::back_inserter(numbers),
                           [](const double* number) { return *number; });
  }
  masses_.resize(results_.size());
  Rule rule{size, numbers.data(),
            [&](const Vector4& /*mass*/, Index cell, Index result, double* weights) {
              std::fill_n(weights, size,
                          cell >= 0 ? mesh.flat(cell).volume : volume_of(results_[result]));
            },
            true};
  numbers = remap(rule);
  const bool is_radial =
      space_.momentum.directions.is_radial() && !space_.momentum.directions.holds_moments();
  for (const Family& family : families_) {
    for (Index result = family.first_result; result < family.first_result + family.results;
         ++result) {
      Frame& frame = frames_.emplace_back(background_.frames[family.cells[0]]);
      const double* own = &numbers[size * result];
      const Leaf& cell = results_[result];
      std::transform(own, own + 4, masses_[result].begin(),
                     [volume = volume_of(cell)](double states) { return volume * states; });
      if (family.results == std::ssize(family.cells)) {
        continue;
      }
      frame.position =
          is_radial ? position_of(target_.geometry_at(cell.level), cell.place) : Vector3{};
      set_from_states(own, frame);
      for (own += 4; double* number : free_numbers_of(frame)) {
        *number = *own++;
      }
    }
  }
}

void BlockTransfer::join(const Rule& rule, const Family& family, double* result) const {
  const double* base = rule.values + family.cells[0] * rule.size;
  std::vector<double> weights(rule.size);
  std::vector<double> total(rule.size, 1e-300);
  for (const Index cell : family.cells) {
    rule.weigh(old_masses_[cell], cell, -1, weights.data());
    for (Index entry = 0; entry < rule.size; ++entry) {
      result[entry] += weights[entry] * (rule.values[cell * rule.size + entry] - base[entry]);
      total[entry] += weights[entry];
    }
  }
  for (Index entry = 0; entry < rule.size; ++entry) {
    result[entry] = base[entry] + result[entry] / total[entry];
  }
}

// The children depart from their parent by minmod's slopes, less the weighted mean of that. All
// departures shrink together if one would pass a bound.
void BlockTransfer::split(const Rule& rule, const Family& family,
                          const std::function<const double*(Index)>& of, double* results) const {
  const Mesh& mesh = space_.mesh;
  const Index cell = family.cells[0];
  const double* own = of(cell);
  std::vector<double> weights(family.results * rule.size);
  for (Index child = 0; child < family.results; ++child) {
    const Index result = family.first_result + child;
    rule.weigh(masses_[result], -1, result, &weights[child * rule.size]);
  }
  for (Index axis = 0; axis < mesh.dimension() && rule.has_slopes && is_smooth_[cell]; ++axis) {
    const double* below = of(mesh.neighbour(cell, axis, lower_side));
    const double* above = of(mesh.neighbour(cell, axis, upper_side));
    for (Index entry = 0; entry < family.results * rule.size; ++entry) {
      const Index value = entry % rule.size;
      const double slope =
          FaceWeights{1, 1, 1, 1}.step(own[value] - below[value], above[value] - own[value]);
      results[entry] += (entry / rule.size >> axis) % 2 == 0 ? -slope / 4 : slope / 4;
    }
  }
  for (Index value = 0; value < rule.size; ++value) {
    const auto for_each_child = [&](const auto& use) {
      for (Index entry = value; entry < family.results * rule.size; entry += rule.size) {
        use(results[entry], weights[entry]);
      }
    };
    double mean = 0;
    double total = 1e-300;
    for_each_child([&](double departure, double weight) {
      mean += weight * departure;
      total += weight;
    });
    double kept = 1;
    for_each_child([&](double& departure, double /*weight*/) {
      departure -= mean / total;
      const double room = departure < 0 ? own[value] : rule.most - own[value];
      if (value < rule.bounded && std::abs(departure) > room) {
        kept = std::min(kept, room > 0 ? room / std::abs(departure) : 0);
      }
    });
    for_each_child(
        [&](double& departure, double /*weight*/) { departure = own[value] + kept * departure; });
  }
}

std::vector<double> BlockTransfer::remap(const Rule& rule) const {
  const Mesh& mesh = space_.mesh;
  std::optional<Halo> halo;
  std::vector<double> ghosts;
  if (rule.is_radiation && rule.has_slopes) {
    halo.emplace(space_).fill_radiation(rule.values);
  } else if (rule.has_slopes) {
    ghosts.resize(mesh.ghosts().size() * rule.size);
    mesh.fill_ghosts(rule.values, ghosts.data(), rule.size * sizeof(double));
  }
  const auto of = [&](Index cell) {
    if (halo || cell < mesh.own_cells()) {
      return halo ? halo->radiation(rule.values, cell) : rule.values + cell * rule.size;
    }
    return static_cast<const double*>(&ghosts[(cell - mesh.own_cells()) * rule.size]);
  };
  std::vector<double> results(results_.size() * rule.size);
  for (const Family& family : families_) {
    double* first = &results[family.first_result * rule.size];
    family.results > 1 ? split(rule, family, of, first) : join(rule, family, first);
  }
  return results;
}

std::vector<double> BlockTransfer::sent(const std::vector<double>& results) const {
  const Index size = std::ssize(results) / std::ssize(results_);
  std::vector<double> values(target_.own_cells() * size);
  destinations_.reduce(results.data(), values.data(), size, MPI_REPLACE);
  return values;
}

std::vector<double> BlockTransfer::means(const std::vector<double>& values) const {
  const Index size = std::ssize(values) / space_.mesh.own_cells();
  return sent(remap({size, values.data(),
                     [=](const Vector4& mass, Index /*cell*/, Index /*result*/, double* weights) {
                       std::fill_n(weights, size, mass[0]);
                     },
                     false}));
}

std::vector<double> BlockTransfer::sums(const std::vector<double>& values) const {
  const Index size = std::ssize(values) / space_.mesh.own_cells();
  std::vector<double> results(results_.size() * size);
  for (const Family& family : families_) {
    for (const Index cell : family.cells) {
      for (Index entry = 0; entry < family.results * size; ++entry) {
        const double share = family.results > 1 ? masses_[family.first_result + entry / size][0] /
                                                      old_masses_[cell][0]
                                                : 1;
        results[family.first_result * size + entry] += share * values[cell * size + entry % size];
      }
    }
  }
  return sent(results);
}

Background BlockTransfer::background() const {
  Background moved{std::vector<Frame>(target_.own_cells()), {}, background_.opacities};
  destinations_.reduce(reinterpret_cast<const double*>(frames_.data()),
                       reinterpret_cast<double*>(moved.frames.data()),
                       sizeof(Frame) / sizeof(double), MPI_REPLACE);
  const auto density = background_.matter.find("density");
  std::vector<double> densities;
  // The density is the first field.
  for (const MatterField& field : matter_fields) {
    if (!background_.matter.contains(field.name)) {
      continue;
    }
    const auto weigh = [&](const Vector4& mass, Index cell, Index result, double* weight) {
      *weight = mass[0] *
                (densities.empty() ? 1 : (cell >= 0 ? density->second[cell] : densities[result]));
    };
    const bool is_density = field.member == &MatterState::density;
    // Fractions keep their sum only without slopes.
    const std::vector<double> results =
        remap({1, background_.matter.at(field.name).data(), weigh, is_density, is_density ? 1 : 0});
    moved.matter[field.name] = sent(results);
    densities = is_density ? results : densities;
  }
  for (const auto member :
       {&Opacities::absorption, &Opacities::equilibrium_f, &Opacities::scattering}) {
    if (moved.opacities) {
      *moved.opacities.*member = means(*moved.opacities.*member);
    }
  }
  return moved;
}

std::vector<double> BlockTransfer::remap_bins(const double* values, bool has_slopes,
                                              std::vector<double>* carried) const {
  const MomentumGrid& momentum = space_.momentum;
  const BinShape shape = momentum.shape();
  const bool holds_moments = momentum.directions.holds_moments();
  const auto weigh = [&](const Vector4& mass, Index /*cell*/, Index /*result*/, double* weights) {
    if (holds_moments) {
      std::fill_n(weights, shape.size(), mass[0]);
    } else {
      set_massive_integrals(momentum, mass, weights);
    }
  };
  const std::vector<double> results =
      remap({shape.size(), values, weigh, has_slopes, holds_moments ? shape.groups : shape.size(),
             holds_moments ? largest_mean(space_.closure.kind) : 1, true});
  Tally tally(momentum);
  for (const Family& family : families_) {
    const auto add_energy = [&](double sign, const Vector4& mass, const Frame& frame,
                                const double* f) {
      const Amounts held = tally.in_cell(mass, Tetrad(frame).momenta(), f);
      for (Index species = 0; species < momentum.species; ++species) {
        (*carried)[family.cells[0] * most_species + species] += sign * held[species][energy_entry];
      }
    };
    if (carried == nullptr || family.results == std::ssize(family.cells)) {
      continue;
    }
    for (const Index cell : family.cells) {
      add_energy(1, old_masses_[cell], background_.frames[cell], values + cell * shape.size());
    }
    for (Index result = family.first_result; result < family.first_result + family.results;
         ++result) {
      add_energy(-1, masses_[result], frames_[result], &results[result * shape.size()]);
    }
  }
  return sent(results);
}

std::vector<double> BlockTransfer::field(const double* f, std::vector<double>* carried) const {
  return remap_bins(f, true, carried);
}

std::vector<double> BlockTransfer::per_bin(const double* values,
                                           std::vector<double>* carried) const {
  return remap_bins(values, false, carried);
}

}  // namespace nuboltz
