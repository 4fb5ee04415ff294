#include <nuboltz/tables/compose_table.hpp>
#include <nuboltz/tables/pycompose_reader.hpp>
#include <nuboltz/tables/table_file.hpp>
#include <nuboltz/tables/table_mending.hpp>

namespace nuboltz {
namespace {

struct PycomposeSpecies {
  const char* name;
  int mass_number;
  int charge;
};

/// The maker of a file chooses the names. These are the usual ones.
constexpr std::array<PycomposeSpecies, 10> pycompose_species{{{"n", 1, 0},
                                                              {"p", 1, 1},
                                                              {"H2", 2, 1},
                                                              {"d", 2, 1},
                                                              {"H3", 3, 1},
                                                              {"t", 3, 1},
                                                              {"He3", 3, 2},
                                                              {"h", 3, 2},
                                                              {"He4", 4, 2},
                                                              {"alpha", 4, 2}}};

struct PycomposeFields {
  const hdf5::Reader& file;
  MendingReader& mending;
  hdf5::Shape shape;

  [[nodiscard]] std::vector<double> read(const std::string& dataset) const {
    file.require_shape(dataset, shape, "nb, yq, t");
    return mending.read(dataset, any_finite);
  }

  /// Calls `visit` with each node and its position in a dataset.
  template <class Visit>
  void for_each_node(const Visit& visit) const {
    for (Index entry = 0; entry < shape[0] * shape[1] * shape[2]; ++entry) {
      const Index row = entry / shape[2];
      visit(ComposeTable::Node{row / shape[1], entry % shape[2], row % shape[1]}, entry);
    }
  }
};

void read_pycompose_thermodynamics(const PycomposeFields& fields, ComposeTable& table) {
  const double neutron_mass = read_single_number(fields.file, "/mn", compose_neutron_mass);
  std::array<std::vector<double>, 7> q;
  for (const int number : {1, 2, 3, 4, 5, 7}) {
    q[number - 1] = fields.read(text("/Q", number));
  }
  fields.for_each_node([&](const ComposeTable::Node& node, Index at) {
    table.set_thermodynamics(
        node, {q[0][at], q[1][at], q[2][at], q[3][at], q[4][at], NAN, q[6][at]}, neutron_mass);
  });
  if (fields.file.has("/cs2")) {
    const std::vector<double> speeds = fields.read("/cs2");
    fields.for_each_node([&](const ComposeTable::Node& node, Index at) {
      table.set_sound_speed_squared(node, speeds[at]);
    });
  }
}

void read_pycompose_composition(const PycomposeFields& fields, ComposeTable& table) {
  for (const PycomposeSpecies& species : pycompose_species) {
    const std::string label = text("[", species.name, "]");
    if (fields.file.has("/Y" + label) && !fields.file.has("/A" + label)) {
      const std::vector<double> abundances = fields.read("/Y" + label);
      fields.for_each_node([&](const ComposeTable::Node& node, Index at) {
        table.add_species(node, species.mass_number, species.charge, abundances[at]);
      });
    }
  }
  for (const std::string& dataset : fields.file.datasets()) {
    if (dataset.starts_with("/A[")) {
      const std::vector<double> masses = fields.read(dataset);
      const std::vector<double> charges = fields.read("/Z" + dataset.substr(2));
      const std::vector<double> abundances = fields.read("/Y" + dataset.substr(2));
      fields.for_each_node([&](const ComposeTable::Node& node, Index at) {
        table.add_nuclei(node, masses[at], charges[at], abundances[at]);
      });
    }
  }
}

}  // namespace

EosData read_pycompose(const hdf5::Reader& file) {
  const ComposeTable::Axes axes{read_table_axis(file, "/nb", positive),
                                read_table_axis(file, "/t", non_negative),
                                read_table_axis(file, "/yq", unit_interval)};
  ComposeTable table(file.path(), "PyCompOSE", axes);
  MendingReader mending(file);
  const PycomposeFields fields{file,
                               mending,
                               {std::ssize(axes.baryon_densities),
                                std::ssize(axes.charge_fractions), std::ssize(axes.temperatures)}};
  read_pycompose_thermodynamics(fields, table);
  read_pycompose_composition(fields, table);
  EosData data = std::move(table).finish(false);
  data.description += mending.report();
  return data;
}

}  // namespace nuboltz
