#pragma once

#include <functional>
#include <memory>
#include <nuboltz/petsc/options.hpp>
#include <nuboltz/setup/settings.hpp>
#include <nuboltz/setup/setup.hpp>

namespace nuboltz {

/// Reads a problem's options. Their values are in the run's units. Their defaults are the paper's,
/// in G = c = Msun = 1, and are converted.
class ProblemOptions {
 public:
  ProblemOptions(Options& options, const Units& units, const Settings* settings = nullptr)
      : options_(options), units_(units), settings_(settings) {}

  /// One geometric unit of length, and of time, in the run's units.
  [[nodiscard]] double unit_length() const { return units_.solar_length(); }
  [[nodiscard]] double unit_time() const { return unit_length() / units_.light_speed; }

  [[nodiscard]] double unit_km() const { return units_.unit_km(); }
  [[nodiscard]] double unit_ms() const {
    return physical_units.light_speed * unit_km() / units_.light_speed;
  }

  double length(const std::string& name, const std::string& help, double fallback) {
    return options_.real({name, "km", help + geometric}, positive, fallback * unit_length());
  }
  /// The result is per length.
  double opacity(const std::string& name, const std::string& help, double fallback) {
    return units_.opacity_scale * options_.real({name, "1/cm", help + geometric}, {0, 1e50},
                                                fallback / unit_length() / units_.opacity_scale);
  }
  [[nodiscard]] const Units& units() const { return units_; }
  /// The run's own, or the defaults while options are only being declared.
  [[nodiscard]] Settings settings() const { return settings_ != nullptr ? *settings_ : Settings{}; }
  [[nodiscard]] Options& plain() { return options_; }

 private:
  static constexpr const char* geometric = ". The default is in geometric units";

  Options& options_;
  Units units_;
  const Settings* settings_;
};

/// One species, with these faces along one axis and equal bins in theta.
Layout line_layout(Coordinates coordinates, Faces faces, Faces energy_faces, Index theta_bins);

/// Flat, at rest, and with opacities of zero.
Background empty_background(const PhaseSpace& space);

/// The mean of a function of radius over an own cell's volume. A sphere's surface may
/// cut the cell; the function is taken as 0 beyond it.
double mean_within_sphere(const Mesh& mesh, Index cell, double surface,
                          const std::function<double(double radius)>& function);

/// The means of a function of energy over each bin, with weight eps^2.
std::vector<double> bin_means(const EnergyGrid& grid,
                              const std::function<double(double energy)>& function);

std::unique_ptr<Setup> crossing_beams(ProblemOptions& options);
std::unique_ptr<Setup> curved_sphere(ProblemOptions& options);
std::unique_ptr<Setup> gaussian_diffusion(ProblemOptions& options);
std::unique_ptr<Setup> homogeneous_sphere(ProblemOptions& options);
std::unique_ptr<Setup> hot_star(ProblemOptions& options);
std::unique_ptr<Setup> iron_core_setup(ProblemOptions& options);
std::unique_ptr<Setup> packet(ProblemOptions& options);
std::unique_ptr<Setup> post_bounce(ProblemOptions& options);
std::unique_ptr<Setup> rotating_star(ProblemOptions& options);
std::unique_ptr<Setup> schwarzschild_beam(ProblemOptions& options);
std::unique_ptr<Setup> shadow(ProblemOptions& options);
std::unique_ptr<Setup> shocked_sphere(ProblemOptions& options);
std::unique_ptr<Setup> torus(ProblemOptions& options);

}  // namespace nuboltz
