#include <nuboltz/eos/eos_table.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/error.hpp>
#include <nuboltz/support/memory.hpp>
#include <optional>
#include <utility>

namespace nuboltz {
namespace {

/// About 1 MeV per baryon [erg/g]. In this unit the logarithm of an energy keeps all its digits.
constexpr double table_energy_unit = 0x1p60;

/// What hydrodynamics can use [c^2].
constexpr Range table_sound_speed_squared{1e-12, 1};

const EosData& checked_eos_data(const EosData& data) {
  require_usable(data, data.description);
  return data;
}

/// Calls `visit` with each node's position in the data, in the order of an EosTable.
template <class Visit>
void in_table_order(const EosData& data, const Visit& visit) {
  for (Index fraction = 0; fraction < std::ssize(data.electron_fractions); ++fraction) {
    for (Index density = 0; density < std::ssize(data.densities); ++density) {
      for (Index temperature = 0; temperature < std::ssize(data.temperatures); ++temperature) {
        visit(data.node(density, temperature, fraction));
      }
    }
  }
}

/// The zero of a line from `left` to `right` that is nearest to a preferred fraction of the way.
std::optional<double> zero_of_line(double left, double right, double preferred, double rounding) {
  if (std::min(left, right) > rounding || std::max(left, right) < -rounding) {
    return std::nullopt;
  }
  const bool is_flat = std::max(std::abs(left), std::abs(right)) <= rounding;
  return is_flat ? preferred : std::clamp(left / (left - right), 0.0, 1.0);
}

/// The zero nearest to `start` of a function that is linear between the nodes of an axis. The
/// search widens towards whichever side is nearer, until neither can hold a nearer zero.
template <class Function>
std::optional<AxisPlace> nearest_zero(const EosAxis& axis, const AxisPlace& start, double rounding,
                                      const Function& at_node) {
  const double origin = axis.coordinate(start);
  std::optional<AxisPlace> nearest;
  double distance = Range::unbounded;
  const auto try_cell = [&](Index cell, double left, double right, double preferred) {
    if (const std::optional<double> fraction = zero_of_line(left, right, preferred, rounding)) {
      const AxisPlace place{cell, *fraction};
      if (const double found = std::abs(axis.coordinate(place) - origin); found < distance) {
        nearest = place;
        distance = found;
      }
    }
  };
  Index low = start.node;
  Index high = low + 1;
  double at_low = at_node(low);
  double at_high = at_node(high);
  try_cell(low, at_low, at_high, start.fraction);
  while (true) {
    const double below = low > 0 ? origin - axis.coordinate(low) : Range::unbounded;
    const double above = high < axis.size() - 1 ? axis.coordinate(high) - origin : Range::unbounded;
    if (std::min(below, above) >= distance) {
      return nearest;
    }
    if (below < above) {
      const double inner = std::exchange(at_low, at_node(--low));
      try_cell(low, at_low, inner, 1);
    } else {
      const double inner = std::exchange(at_high, at_node(++high));
      try_cell(high - 1, inner, at_high, 0);
    }
  }
}

/// The node at which a function without a zero comes nearest to one.
template <class Function>
AxisPlace nearest_miss(const EosAxis& axis, const Function& at_node) {
  Index best = 0;
  double least = Range::unbounded;
  for (Index node = 0; node < axis.size(); ++node) {
    if (const double miss = std::abs(at_node(node)); miss < least) {
      best = node;
      least = miss;
    }
  }
  return best == 0 ? AxisPlace{0, 0} : AxisPlace{best - 1, 1};
}

}  // namespace

EosTable::EosTable(const EosData& data)
    : description_(data.description),
      grid_(checked_eos_data(data)),
      energy_shift_(energy_shift_for(data)),
      entropy_shift_(std::max(1e-9 - 2 * std::ranges::min(data.entropy), 0.0)) {
  take_thermodynamics(data);
  choose_fields(data);
  take_matter(data);
}

std::unique_ptr<EosTable> EosTable::shared(MPI_Comm comm, const std::function<EosData()>& load) {
  const NodeRanks node(comm);
  std::unique_ptr<EosTable> table;
  EosData outline;
  std::vector<std::string> fields;
  failing_together(comm, [&] {
    if (node.is_leader()) {
      const EosData data = load();
      table = std::make_unique<EosTable>(data);
      outline.densities = data.densities;
      outline.temperatures = data.temperatures;
      outline.electron_fractions = data.electron_fractions;
      fields = table->known_fields();
    }
  });
  node.hand_out(outline.densities, outline.temperatures, outline.electron_fractions, fields);
  if (!node.is_leader()) {
    for (const std::string& field : fields) {
      outline.matter[field] = {};
    }
    table = std::make_unique<EosTable>(EosTable(EosGrid(outline)));
    table->choose_fields(outline);
  }
  node.hand_out(table->description_, table->energy_shift_, table->entropy_shift_);
  const std::array are_shared{table->nodes_.share(node), table->potentials_.share(node),
                              table->composition_.share(node)};
  table->description_ += std::ranges::min(are_shared) ? "" : unshared_note;
  release_free_memory();
  return table;
}

void EosTable::choose_fields(const EosData& data) {
  std::ranges::copy_if(std::span(matter_fields).subspan<5>(),
                       std::back_inserter(composition_fields_),
                       [&](const MatterField& field) { return data.matter.contains(field.name); });
}

void EosTable::take_thermodynamics(const EosData& data) {
  Index held = 0;
  std::vector<Node> nodes;
  nodes.reserve(data.nodes());
  in_table_order(data, [&](Index node) {
    const double speed = data.sound_speed_squared[node];
    held += table_sound_speed_squared.contains(speed) ? 0 : 1;
    nodes.push_back(
        {std::log(data.pressure[node]),
         std::log((data.energy[node] + energy_shift_) / table_energy_unit),
         std::log(data.entropy[node] + entropy_shift_),
         std::clamp(speed, table_sound_speed_squared.lower, table_sound_speed_squared.upper)});
  });
  nodes_ = NodeArray(std::move(nodes));
  if (held > 0) {
    description_ +=
        text("; the sound speed is held between 0 and c at ", held, " of ", data.nodes(), " nodes");
  }
}

void EosTable::take_matter(const EosData& data) {
  const std::vector<double>& mu_e = data.matter.at("mu_e");
  const std::vector<double>& mu_hat = data.matter.at("mu_hat");
  std::vector<const double*> sources;
  sources.reserve(composition_fields_.size());
  for (const MatterField& field : composition_fields_) {
    sources.push_back(data.matter.at(field.name).data());
  }
  Index held = 0;
  std::vector<std::array<double, 2>> potentials;
  std::vector<float> composition;
  potentials.reserve(data.nodes());
  composition.reserve(data.nodes() * sources.size());
  in_table_order(data, [&](Index node) {
    potentials.push_back({mu_e[node], mu_hat[node]});
    bool is_held = false;
    for (std::size_t field = 0; field < sources.size(); ++field) {
      const double value = sources[field][node];
      const double limit = composition_fields_[field].range.upper;
      const double allowed = std::clamp(value, 0.0, std::isfinite(limit) ? 1.0 : limit);
      is_held = is_held || std::abs(value - allowed) > mass_fraction.upper - 1;
      composition.push_back(static_cast<float>(allowed));
    }
    held += is_held ? 1 : 0;
  });
  potentials_ = NodeArray(std::move(potentials));
  composition_ = NodeArray(std::move(composition));
  if (held > 0) {
    description_ += text("; the composition is held within its limits at ", held, " of ",
                         data.nodes(), " nodes");
  }
}

EosRanges EosTable::ranges() const {
  return {grid_.density.range(), grid_.temperature.range(), grid_.electron_fraction.range()};
}

std::vector<std::string> EosTable::known_fields() const {
  std::vector<std::string> names{"density", "temperature", "electron_fraction", "mu_e", "mu_hat"};
  for (const MatterField& field : composition_fields_) {
    names.emplace_back(field.name);
  }
  return names;
}

EosTable::Columns EosTable::columns_around(const EosPoint& point) const {
  const auto [density, x] = grid_.density.place(point.density);
  const auto [fraction, y] = grid_.electron_fraction.place(point.electron_fraction);
  const Index denser = grid_.temperature.size();
  const Index richer = denser * grid_.density.size();
  const Index first = fraction * richer + density * denser;
  return {{{first, (1 - x) * (1 - y)},
           {first + denser, x * (1 - y)},
           {first + richer, (1 - x) * y},
           {first + richer + denser, x * y}}};
}

Thermodynamics EosTable::interpolated(const Columns& columns, const AxisPlace& place,
                                      double temperature) const {
  const auto mean = [&](double Node::*field) {
    double colder = 0;
    double hotter = 0;
    for (const auto& [first, weight] : columns) {
      colder += weight * (nodes_[first + place.node].*field);
      hotter += weight * (nodes_[first + place.node + 1].*field);
    }
    return colder + place.fraction * (hotter - colder);
  };
  return {temperature, std::exp(mean(&Node::log_pressure)),
          table_energy_unit * std::exp(mean(&Node::log_energy)) - energy_shift_,
          std::exp(mean(&Node::log_entropy)) - entropy_shift_,
          std::min(mean(&Node::sound_speed_squared), 1.0)};
}

Thermodynamics EosTable::at(const EosPoint& point) const {
  return interpolated(columns_around(point), grid_.temperature.place(point.temperature),
                      point.temperature);
}

Thermodynamics EosTable::at_energy(const EosPoint& guess, double energy) const {
  return inverted(guess, &Node::log_energy, (energy + energy_shift_) / table_energy_unit);
}

Thermodynamics EosTable::at_entropy(const EosPoint& guess, double entropy) const {
  return inverted(guess, &Node::log_entropy, entropy + entropy_shift_);
}

Thermodynamics EosTable::inverted(const EosPoint& guess, double Node::*field,
                                  double shifted_target) const {
  if (std::isnan(shifted_target)) {
    throw Error("the equation of state was asked for the temperature at an ",
                field == &Node::log_energy ? "energy" : "entropy", " that is NaN");
  }
  const Columns columns = columns_around(guess);
  const double target = std::log(std::clamp(shifted_target, 1e-50, 1e50));
  const auto excess = [&](Index node) {
    double sum = 0;
    for (const auto& [first, weight] : columns) {
      sum += weight * (nodes_[first + node].*field);
    }
    return sum - target;
  };
  const EosAxis& axis = grid_.temperature;
  const Range range = axis.range();
  const AxisPlace start = axis.place(
      guess.temperature > range.lower ? std::min(guess.temperature, range.upper) : range.lower);
  const double rounding = 16 * std::numeric_limits<double>::epsilon() * (1 + std::abs(target));

  const std::optional<AxisPlace> zero = nearest_zero(axis, start, rounding, excess);
  const AxisPlace place = zero ? *zero : nearest_miss(axis, excess);
  Thermodynamics state = interpolated(columns, place, axis.value(place));
  state.is_unreachable = !zero;
  return state;
}

double EosTable::neutrino_potential(const EosPoint& point) const {
  const AxisPlace place = grid_.temperature.place(point.temperature);
  double potential = 0;
  for (const auto& [first, share] : columns_around(point)) {
    const auto& colder = potentials_[first + place.node];
    const auto& hotter = potentials_[first + place.node + 1];
    potential += share * ((1 - place.fraction) * (colder[0] - colder[1]) +
                          place.fraction * (hotter[0] - hotter[1]));
  }
  return potential;
}

MatterState EosTable::matter(const EosPoint& point) const {
  const AxisPlace place = grid_.temperature.place(point.temperature);
  MatterState state{point.density, point.temperature, point.electron_fraction, 0, 0};
  for (const MatterField& field : composition_fields_) {
    state.*field.member = 0;
  }
  // A and Z mean nothing at a node without nuclei, so each node counts by the mass in them.
  double nuclei = 0;
  double masses = 0;
  double charges = 0;
  for (const auto& [first, share] : columns_around(point)) {
    for (const Index side : {0, 1}) {
      const Index node = first + place.node + side;
      const double weight = share * (side == 0 ? 1 - place.fraction : place.fraction);
      state.mu_e += weight * potentials_[node][0];
      state.mu_hat += weight * potentials_[node][1];
      MatterState corner;
      Index entry = node * std::ssize(composition_fields_);
      for (const MatterField& field : composition_fields_) {
        corner.*field.member = composition_[entry++];
        state.*field.member += weight * corner.*field.member;
      }
      nuclei += weight * corner.x_heavy;
      masses += weight * corner.x_heavy * corner.a_heavy;
      charges += weight * corner.x_heavy * corner.z_heavy;
    }
  }
  if (nuclei > 0) {
    state.a_heavy = masses / nuclei;
    state.z_heavy = charges / nuclei;
  }
  return state;
}

}  // namespace nuboltz
