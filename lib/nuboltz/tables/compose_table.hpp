#pragma once

#include <array>
#include <nuboltz/eos/eos_data.hpp>

// The conventions of CompOSE (Typel, Oertel & Klaehn 2015), which its text and HDF5 forms share.

namespace nuboltz {

/// The neutron masses that a table may give [MeV].
inline constexpr Range compose_neutron_mass{900, 1000};

/// Fills an EosData from CompOSE's quantities. Nodes are given by their positions on the file's
/// axes, and those at T = 0 are dropped.
class ComposeTable {
 public:
  struct Axes {
    std::vector<double> baryon_densities;  ///< [1/fm^3]
    std::vector<double> temperatures;      ///< [MeV]
    std::vector<double> charge_fractions;
  };

  struct Node {
    Index density;
    Index temperature;
    Index charge_fraction;
  };

  /// Q1 to Q7: P/n [MeV], s, mu_b/m_n - 1, mu_q/m_n, mu_l/m_n, f/(n m_n) - 1 and e/(n m_n) - 1.
  using Quantities = std::array<double, 7>;

  /// `source` is the path, and `format` its name. Refuses a cold table.
  ComposeTable(std::string source, const std::string& format, const Axes& axes);

  /// The neutron's mass is the table's own [MeV].
  void set_thermodynamics(const Node& node, const Quantities& q, double neutron_mass);
  void set_sound_speed_squared(const Node& node, double value);

  /// Adds a nucleon or nucleus, with its number per baryon. Any without a field of its own is
  /// heavy.
  void add_species(const Node& node, int mass_number, int charge, double abundance);

  /// Adds the mean of a group of nuclei, which counts as heavy.
  void add_nuclei(const Node& node, double mass_number, double charge, double abundance);

  /// `lists_all_species` says that a kind which was never added is absent, rather than unknown.
  /// Refuses a table without leptons.
  EosData finish(bool lists_all_species) &&;

 private:
  /// Adds to a field, which is made if it is new.
  void add(std::vector<double>& field, const Node& node, double value) const;
  void finish_composition(bool lists_all_species);

  std::string source_;
  Index cold_slices_;
  bool has_lepton_potential_ = false;
  EosData data_;
};

/// Throws the InputError for a table that lacks electrons and positrons.
[[noreturn]] void refuse_table_without_leptons(const std::string& place, const std::string& sign);

}  // namespace nuboltz
