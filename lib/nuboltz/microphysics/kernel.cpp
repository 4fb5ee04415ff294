#include <cmath>
#include <nuboltz/microphysics/kernel.hpp>
#include <nuboltz/support/simd.hpp>

namespace nuboltz {
namespace {

Kernel empty_kernel(Kernel::Kind kind, Index species, Index partner, Index bins, std::size_t size) {
  return {kind, species, partner, bins, std::vector<double>(size), std::vector<double>(size)};
}

Kernel with_scales(Kernel kernel) {
  for (Index own = 0; own < kernel.bins; ++own) {
    double gain = 0;
    double loss = 0;
    double deficit = 0;
    for (Index other = 0; other < kernel.bins; ++other) {
      const Index entry = kernel.entry(0, other, own);
      double anisotropy = 0;
      for (Index degree = 1; degree < kernel.degrees(); ++degree) {
        anisotropy += static_cast<double>(2 * degree + 1) *
                      std::abs(kernel.loss[kernel.entry(degree, other, own)]);
      }
      gain += kernel.gain[entry];
      loss += kernel.loss[entry];
      deficit += std::max(anisotropy - kernel.loss[entry], 0.0);
    }
    kernel.total_gain.push_back(gain);
    kernel.total_loss.push_back(loss);
    kernel.negative_share.push_back(loss > 0 ? deficit / loss : 0);
  }
  return kernel;
}

}  // namespace

NUBOLTZ_VECTORISED void Kernel::add_opacity(std::span<const double> f,
                                            std::span<double> opacity) const {
  for (Index other = 0; other < bins; ++other) {
    const double filled = f[partner * bins + other];
    const auto [gaining, losing] =
        kind == Kind::scattering ? std::pair{filled, 1 - filled} : std::pair{1 - filled, filled};
    for (Index own = 0; own < bins; ++own) {
      const Index place = entry(0, other, own);
      opacity[species * bins + own] += gaining * gain[place] + losing * loss[place];
    }
  }
}

Kernel scattering_kernel(const EnergyGrid& grid, double temperature, Index species,
                         std::span<const double> downward) {
  const Index bins = grid.size();
  Kernel kernel = empty_kernel(Kernel::Kind::scattering, species, species, bins, downward.size());
  for (Index high = 0; high < bins; ++high) {
    for (Index low = 0; low <= high; ++low) {
      const double reverse = std::exp((grid.energies()[low] - grid.energies()[high]) / temperature);
      for (Index degree = 0; degree < kernel.degrees(); ++degree) {
        const double down = Kernel::phase_space * downward[(degree * bins + high) * bins + low];
        kernel.gain[kernel.entry(degree, high, low)] = down * grid.weight(high);
        kernel.loss[kernel.entry(degree, low, high)] = down * grid.weight(low);
        kernel.gain[kernel.entry(degree, low, high)] = reverse * down * grid.weight(low);
        kernel.loss[kernel.entry(degree, high, low)] = reverse * down * grid.weight(high);
      }
    }
  }
  return with_scales(std::move(kernel));
}

void add_pair_kernels(const EnergyGrid& grid, double temperature, Index species, Index partner,
                      std::span<const double> annihilation, std::vector<Kernel>& kernels) {
  const Index bins = grid.size();
  std::vector<double> boltzmann;
  for (const double energy : grid.energies()) {
    boltzmann.push_back(std::exp(-energy / temperature));
  }
  // `share` is that of the coefficients as given; the rest is that of their transpose.
  const auto add = [&](Index first, Index second, double share) {
    Kernel kernel = empty_kernel(Kernel::Kind::pair, first, second, bins, annihilation.size());
    for (Index degree = 0; degree < kernel.degrees(); ++degree) {
      for (Index other = 0; other < bins; ++other) {
        for (Index own = 0; own < bins; ++own) {
          const Index entry = kernel.entry(degree, other, own);
          kernel.loss[entry] = Kernel::phase_space * grid.weight(other) *
                               (share * annihilation[(degree * bins + own) * bins + other] +
                                (1 - share) * annihilation[entry]);
          kernel.gain[entry] = kernel.loss[entry] * boltzmann[own] * boltzmann[other];
        }
      }
    }
    kernels.push_back(with_scales(std::move(kernel)));
  };
  if (species == partner) {
    add(species, species, 0.5);
  } else {
    add(species, partner, 1);
    add(partner, species, 0);
  }
}

}  // namespace nuboltz
