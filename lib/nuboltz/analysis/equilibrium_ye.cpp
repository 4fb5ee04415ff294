#include <nuboltz/analysis/subject.hpp>
#include <nuboltz/momentum/moment_projection.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/support/threads.hpp>

namespace nuboltz {
namespace {

/// Its first row is each group's mean of f over directions.
std::vector<double> comoving_moments(const Subject& subject, Index cell) {
  const PhaseSpace& space = subject.space;
  std::vector<double> comoving(comoving_rows * space.momentum.groups());
  if (space.momentum.directions.holds_moments()) {
    comoving_of_conserved(space.moment_frame(cell, subject.frame(cell).velocity),
                          subject.field(cell), comoving.data());
  } else {
    project_on_moments(space.momentum, subject.field(cell), comoving.data());
  }
  return comoving;
}

/// The Ye at which the matter would gain as many electrons as it loses, at the cell's density,
/// temperature and radiation. It is the first one on the way from the present Ye, or else the end
/// of the EOS.
double equilibrium_ye(const Subject& subject, const RateModel& model, Index cell, EosPoint point) {
  constexpr double tolerance = 1e-5;
  const EnergyGrid& grid = subject.space.momentum.energy;
  const std::vector<double> f = comoving_moments(subject, cell);
  const auto electron_loss = [&](double ye) {
    point.electron_fraction = ye;
    const CellRates rates = model.rates_but_kernels(subject.source.matter_at(point));
    double loss = 0;
    for (Index group = 0; group < 2 * grid.size(); ++group) {
      loss += lepton_charge(group / grid.size()) * grid.weight(group % grid.size()) *
              (rates.emission[group] - rates.absorption[group] * f[group]);
    }
    return loss;
  };
  const Range range = subject.source.eos()->ranges().electron_fraction;
  double near = std::clamp(point.electron_fraction, range.lower, range.upper);
  const double loss = electron_loss(near);
  const auto is_beyond = [&](double ye) { return !(electron_loss(ye) * loss > 0); };
  const double end = loss > 0 ? range.lower : range.upper;
  double far = near;
  for (double stride = 0.02; loss != 0 && far != end; stride *= 2) {
    far = loss > 0 ? std::max(near - stride, end) : std::min(near + stride, end);
    if (is_beyond(far)) {
      break;
    }
    near = far;
  }
  while (std::abs(far - near) > tolerance) {
    const double middle = (near + far) / 2;
    (is_beyond(middle) ? far : near) = middle;
  }
  return (near + far) / 2;
}

}  // namespace

void add_equilibrium_ye(const Subject& subject) {
  const auto processes = subject.source.processes();
  // Without beta processes no Ye is preferred. Only they count, so the others need no evaluation.
  if (!processes.empty() && processes[0].first != "beta") {
    return;
  }
  const RateModel& model = processes.empty() ? *subject.source.model() : *processes[0].second;
  const std::vector<EosPoint> points = points_of(subject.snapshot.background.matter);
  const std::span<double> values = subject.add("equilibrium_ye", "1");
  failing_together(subject.space.mesh.comm(), [&] {
    share_entries(subject.space.threads, std::ssize(points), [&](Index cell, Index /*thread*/) {
      values[cell] =
          subject.frame(cell).is_excised ? 0 : equilibrium_ye(subject, model, cell, points[cell]);
    });
  });
}

}  // namespace nuboltz
