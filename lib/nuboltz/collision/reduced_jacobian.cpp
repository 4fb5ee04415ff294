#include <algorithm>
#include <nuboltz/collision/reduced_jacobian.hpp>
#include <nuboltz/support/simd.hpp>
#include <numeric>

namespace nuboltz {

ReducedJacobian::ReducedJacobian(const ReducedSystem& system)
    : system_(system),
      modes_(system.basis_.size()),
      groups_(system.shape_.groups),
      own_(modes_ * system.size()),
      gain_(own_),
      blocking_(own_),
      gain_work_(system.size()),
      blocking_work_(system.size()) {}

void ReducedJacobian::find_blocks() {
  const std::vector<Coupling>& couplings = system_.problem_.rates->couplings;
  blocks_.clear();
  auto next = couplings.begin();
  for (Index group = 0; group < groups_; group += blocks_.back().groups) {
    if (next != couplings.end() && next->first_group == group) {
      blocks_.push_back({group, next->groups, &*next});
      ++next;
    } else {
      blocks_.push_back({group, 1, nullptr});
    }
  }
}

/// The means over directions of the two modes' product times D'/D, path/D and path f/D, where D'
/// is D without elastic scattering.
void ReducedJacobian::integrate_pair(Index first, Index second) {
  const double* weight = system_.basis_.weights(first);
  const double* value = system_.basis_.values(second);
  const double* inertia = system_.problem_.inertia;
  const double path = system_.problem_.path;
  const double* inverse = system_.inverse_.data();
  const double* loss = system_.loss_.data();
  const double* f = system_.f_.data();
  const auto integrate = [&](std::vector<double>& means, const auto factor) {
    sum_over_directions(system_.shape_, &means[pair(first, second)],
                        [=](Index direction, Index /*group*/, Index bin) {
                          return weight[direction] * value[direction] * inverse[bin] *
                                 factor(direction, bin);
                        });
    if (first != second) {
      std::copy_n(&means[pair(first, second)], groups_, &means[pair(second, first)]);
    }
  };
  integrate(own_,
            [=](Index direction, Index bin) { return inertia[direction] + path * loss[bin]; });
  integrate(gain_, [=](Index /*direction*/, Index /*bin*/) { return path; });
  integrate(blocking_, [=](Index /*direction*/, Index bin) { return path * f[bin]; });
}

NUBOLTZ_VECTORISED void ReducedJacobian::linearise() {
  find_blocks();
  for (Index first = 0; first < modes_; ++first) {
    for (Index second = first; second < modes_; ++second) {
      integrate_pair(first, second);
    }
  }
  for (Index row = 0; row < modes_; ++row) {
    const double* scale = &system_.row_scale_[row * groups_];
    for (Index column = 0; column < modes_; ++column) {
      const double* damping = &system_.damping_[column * groups_];
      for (Index group = 0; group < groups_; ++group) {
        const Index entry = pair(row, column) + group;
        own_[entry] = scale[group] * (own_[entry] + gain_[entry] * damping[group]);
        gain_[entry] *= scale[group];
        blocking_[entry] *= scale[group];
      }
    }
  }
}

NUBOLTZ_VECTORISED void ReducedJacobian::multiply(const double* vector, double* product) {
  std::fill(gain_work_.begin(), gain_work_.end(), 0.0);
  std::fill(blocking_work_.begin(), blocking_work_.end(), 0.0);
  apply_couplings(*system_.problem_.rates, system_.basis_, vector, gain_work_.data(),
                  blocking_work_.data());
  std::fill_n(product, system_.size(), 0.0);
  for (Index row = 0; row < modes_; ++row) {
    for (Index column = 0; column < modes_; ++column) {
      for (Index group = 0; group < groups_; ++group) {
        const Index entry = pair(row, column) + group;
        const Index source = column * groups_ + group;
        product[row * groups_ + group] += own_[entry] * vector[source] -
                                          gain_[entry] * gain_work_[source] -
                                          blocking_[entry] * blocking_work_[source];
      }
    }
  }
}

void ReducedJacobian::multiply_transposed(const double* vector, double* product) {
  for (Index target = 0; target < system_.size(); ++target) {
    product[target] = gain_work_[target] = blocking_work_[target] = 0;
    for (Index row = 0; row < modes_; ++row) {
      const double value = vector[row * groups_ + target % groups_];
      product[target] += own_[pair(row, 0) + target] * value;
      gain_work_[target] += gain_[pair(row, 0) + target] * value;
      blocking_work_[target] += blocking_[pair(row, 0) + target] * value;
    }
  }
  for (const Coupling& coupling : system_.problem_.rates->couplings) {
    for (Index mode = 0; mode < modes_ && system_.basis_.degree(mode) < coupling.degrees();
         ++mode) {
      const Index first = mode * groups_ + coupling.first_group;
      for (Index column = 0; column < coupling.groups; ++column) {
        const Index entry =
            (system_.basis_.degree(mode) * coupling.groups + column) * coupling.groups;
        for (Index row = 0; row < coupling.groups; ++row) {
          product[first + column] -= coupling.gain[entry + row] * gain_work_[first + row] +
                                     coupling.blocking[entry + row] * blocking_work_[first + row];
        }
      }
    }
  }
}

void ReducedJacobian::diagonal(double* entries) const {
  for (Index mode = 0; mode < modes_; ++mode) {
    const Index degree = system_.basis_.degree(mode);
    std::copy_n(&own_[pair(mode, mode)], groups_, entries + mode * groups_);
    for (const Coupling& coupling : system_.problem_.rates->couplings) {
      for (Index row = 0; row < coupling.groups && degree < coupling.degrees(); ++row) {
        const Index group = coupling.first_group + row;
        const Index entry = (degree * coupling.groups + row) * coupling.groups + row;
        entries[mode * groups_ + group] -=
            gain_[pair(mode, mode) + group] * coupling.gain[entry] +
            blocking_[pair(mode, mode) + group] * coupling.blocking[entry];
      }
    }
  }
}

NUBOLTZ_VECTORISED void ReducedJacobian::assemble(const Block& block, double* entries) const {
  const Index groups = block.groups;
  for (Index column_mode = 0; column_mode < modes_; ++column_mode) {
    const Index degree = system_.basis_.degree(column_mode);
    const bool is_coupled = block.coupling != nullptr && degree < block.coupling->degrees();
    for (Index column = 0; column < groups; ++column) {
      for (Index row_mode = 0; row_mode < modes_; ++row_mode, entries += groups) {
        const Index first = pair(row_mode, column_mode) + block.first_group;
        if (is_coupled) {
          const double* gain = &block.coupling->gain[(degree * groups + column) * groups];
          const double* blocking = &block.coupling->blocking[(degree * groups + column) * groups];
          for (Index row = 0; row < groups; ++row) {
            entries[row] = -gain_[first + row] * gain[row] - blocking_[first + row] * blocking[row];
          }
        } else {
          std::fill_n(entries, groups, 0.0);
        }
        entries[column] += own_[first + column];
      }
    }
  }
}

}  // namespace nuboltz
