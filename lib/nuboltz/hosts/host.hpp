#pragma once

#include <nuboltz/hosts/host_fields.hpp>
#include <nuboltz/hosts/host_input.hpp>
#include <nuboltz/hosts/host_options.hpp>
#include <nuboltz/media/medium.hpp>

namespace nuboltz {

/// A Simulation for callers in other languages. It is chosen by the program's options, its fields
/// go by name, and its arrays follow the host's own cells. <nuboltz/nuboltz.h> explains each call.
class Host {
 public:
  /// The libraries must have been started; see start_libraries().
  Host(MPI_Comm comm, std::vector<std::string> arguments);
  Host(const Host&) = delete;
  Host& operator=(const Host&) = delete;
  ~Host();

  void set_cells(HostInput::Cells cells);
  void set(const std::string& name, std::span<const double> values) { input_.set(name, values); }
  void start();

  /// Before the start: the shape of the whole mesh, and that of a cell's f, as in a state file.
  [[nodiscard]] std::array<std::vector<Index>, 2> grid_shape();

  /// Throws InputError for an unknown name. It does not communicate.
  [[nodiscard]] const HostField& field(const std::string& name) const;
  [[nodiscard]] const std::map<std::string, HostField>& fields() const { return fields_; }

  /// The number of values that get() gives on this rank.
  [[nodiscard]] Index size(const std::string& name) const;
  void get(const std::string& name, std::span<double> values);

  double plan_step(double time, double longest);
  void step(double duration);
  /// `after_step` may throw, on all ranks, to end the march.
  void advance_to(
      double time, const std::function<void()>& after_step = [] {});
  StationaryReport solve_stationary(std::optional<double> tolerance);
  void write(const std::string& path, bool is_checkpoint);

  /// Hands an f that has been set to the solver.
  void take_f();

  /// The EOS of the options. It does not communicate.
  [[nodiscard]] const Eos& eos();

  /// What the program would print as notes, and as warnings.
  [[nodiscard]] const std::vector<std::string>& notes() const { return notes_; }
  [[nodiscard]] const std::vector<std::string>& warnings() const { return warnings_; }

  /// The end of the program's run with these options.
  [[nodiscard]] double end_time() const { return end_time_; }

  /// Whether nuboltz moves the matter, and the host may not.
  [[nodiscard]] bool moves_matter() const { return medium_ != nullptr; }

  /// Throws InputError before start().
  [[nodiscard]] const Simulation& simulation() const;

 private:
  [[nodiscard]] std::unique_ptr<Setup> make_setup(const Settings& settings, Options& options) const;
  void build(const Settings& settings, Options& options);
  StationaryReport find_stationary(std::optional<double> tolerance);
  void require_started() const { static_cast<void>(simulation()); }

  /// Takes a new f, and hands any background that has been set to `use`. Returns whether one was.
  bool take_input(const std::function<void(Background)>& use);

  MPI_Comm comm_ = MPI_COMM_NULL;
  std::optional<HostOptions> options_;
  HostInput input_;
  bool is_moved_by_host_ = false;
  std::optional<Simulation> simulation_;
  std::unique_ptr<Medium> medium_;
  std::optional<CellMap> map_;
  std::map<std::string, HostField> fields_;
  std::optional<EosSource> own_eos_;  ///< Serves eos() where the simulation has none.
  TimeStep planned_{};
  double end_time_ = 0;
  std::vector<std::string> notes_;
  std::vector<std::string> warnings_;
};

}  // namespace nuboltz
