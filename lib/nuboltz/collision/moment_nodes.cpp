#include <nuboltz/collision/kernel_products.hpp>
#include <nuboltz/collision/moment_nodes.hpp>
#include <nuboltz/momentum/closed_moments.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {
namespace {

constexpr Index stress_rows(Index axes) { return axes == 1 ? 1 : 5; }

/// A traceless tensor S as the polynomial S_ij n^i n^j = constant + square_ij n^i n^j.
template <class Lane, Index Axes>
struct TracelessForm {
  explicit TracelessForm(const LaneVector<Lane, stress_rows(Axes)>& rows) {
    if constexpr (Axes == 1) {
      constant = -0.5 * rows[0];
      trace = square[0][0] = 1.5 * rows[0];
    } else {
      square = {{{rows[0], rows[1], rows[3]},
                 {rows[1], rows[2], rows[4]},
                 {rows[3], rows[4], -rows[0] - rows[2]}}};
    }
  }

  Lane constant{};
  Lane trace{};
  LaneTensor<Lane, Axes> square;
};

}  // namespace

MomentNodes::MomentNodes(const MomentumGrid& nodes, Index rows, bool has_anisotropic_kernels)
    : nodes_(nodes),
      shape_{rows, nodes.groups()},
      has_anisotropic_kernels_(has_anisotropic_kernels),
      primitive_(shape_.size()),
      stress_(stress_rows(rows - 1) * shape_.groups),
      initial_(nodes.shape().size()),
      f_(initial_) {
  linear_ = lagged_ = source_ = primitive_;
  products_.fill(AlignedValues((rows - 1) * shape_.groups + stress_.size()));
  for (Index group = 0; group < shape_.groups; ++group) {
    const Index bin = group % nodes.energy.size();
    group_weights_.push_back(nodes.energy.weight(bin) * nodes.energy.energies()[bin]);
  }
}

template <Index Axes>
inline double MomentNodes::split(const double* conserved) {
  const Index groups = shape_.groups;
  recover_moments(frame_, conserved, primitive_.data());
  double energy = 0;
  double stressed = 0;
  for_each_strip(groups, [&]<class Lane>(const Strip<Lane> strip) {
    const auto closed =
        ClosedMoments<Lane, Axes>::of(frame_.closure, strip, primitive_.data(), groups);
    const LaneVector<Lane, Axes> carried = closed.times_eddington(frame_.tilt);
    Lane size{};
    strip.set(linear_.data(), closed.mean);
    for_each_axis<Axes>([&](Index row) {
      strip.set(&linear_[(row + 1) * groups], closed.mean * closed.ratio[row]);
      strip.set(&lagged_[(row + 1) * groups], closed.mean * (carried[row] - frame_.tilt[row] / 3));
      for_each_axis<Axes>([&](Index column) {
        if (column <= row && quadratic_term(column, row) < stress_rows(Axes)) {
          const Lane stress =
              closed.mean * (closed.eddington[row][column] - (row == column ? 1.0 / 3 : 0));
          strip.set(&stress_[quadratic_term(column, row) * groups], stress);
          size += larger(stress, -stress);
        }
      });
    });
    energy += lane_sum(strip.of(group_weights_.data()) * closed.mean);
    stressed += lane_sum(strip.of(group_weights_.data()) * size);
  });
  return stressed / larger(energy, 1e-300);
}

template <Index Axes>
inline double MomentNodes::set_source(const CellRates& rates) {
  const Index groups = shape_.groups;
  std::ranges::fill(products_[0], 0);
  std::ranges::fill(products_[1], 0);
  for (const Kernel& kernel : rates.kernels) {
    const bool is_pair = kernel.kind == Kernel::Kind::pair;
    double* of_gain = products_[is_pair ? 1 : 0].data();
    double* of_loss = products_[is_pair ? 0 : 1].data();
    if (kernel.degrees() > 1) {
      add_products(kernel, 1,
                   {{&linear_[groups], &linear_[groups]}, {of_gain, of_loss}, Axes, groups});
    }
    if (is_pair && kernel.degrees() > 2) {
      add_products(kernel, 2,
                   {{stress_.data(), stress_.data()},
                    {of_gain + Axes * groups, of_loss + Axes * groups},
                    stress_rows(Axes),
                    groups});
    }
  }
  double* products = products_[0].data();
  add_scaled(-1, products_[1].data(), std::ssize(products_[1]), products);
  double fastest = 0;
  for_each_strip(groups, [&]<class Lane>(const Strip<Lane> strip) {
    const auto closed =
        ClosedMoments<Lane, Axes>::of(frame_.closure, strip, primitive_.data(), groups);
    const LaneVector<Lane, Axes> dipole = rows_of<Axes>(strip, products, groups);
    const TracelessForm<Lane, Axes> form(
        rows_of<stress_rows(Axes)>(strip, products + Axes * groups, groups));
    const Lane contraction = closed.contracted(form.square);
    const LaneVector<Lane, Axes> second = closed.times_eddington(dipole);
    const LaneVector<Lane, Axes> third = closed.third(form.square, form.trace, contraction);
    const Lane constant = form.constant;
    const auto set_row = [&](Index row, Lane rate) {
      strip.set(&source_[row * groups], -closed.mean * rate);
      fastest = larger(fastest, lane_largest(larger(rate, -rate)));
    };
    set_row(0, 7.5 * (constant + contraction));
    for_each_axis<Axes>([&](Index axis) {
      set_row(axis + 1, 3 * second[axis] - dipole[axis] +
                            7.5 * (constant * closed.ratio[axis] + third[axis]));
    });
  });
  return fastest;
}

NUBOLTZ_VECTORISED double MomentNodes::take_apart(const CellProblem& problem,
                                                  const double* conserved, bool is_step) {
  constexpr double least_stress = 0.005;  // The terms set in from this to twice this.
  constexpr double most_depth = 0.5;      // They are explicit.
  double path = 0;
  with_axes(shape_.directions - 1, [&]<Index Axes>() {
    const double share = smaller(split<Axes>(conserved) / least_stress - 1, 1);
    if (share > 0 && has_anisotropic_kernels_ && !problem.rates->kernels.empty()) {
      const double depth = set_source<Axes>(*problem.rates) * problem.path;
      path = share * problem.path * (is_step && depth > most_depth ? most_depth / depth : 1);
    }
  });
  return path * std::sqrt(1 - dot(frame_.tilt, frame_.tilt));
}

NUBOLTZ_VECTORISED void MomentNodes::expand_on_nodes(const double* linear, double* values) const {
  const Index groups = shape_.groups;
  with_axes(shape_.directions - 1, [&]<Index Axes>() {
    for_each_strip(groups, [&]<class Lane>(const Strip<Lane> strip) {
      const Lane mean = strip.of(linear);
      const LaneVector<Lane, Axes> flux = rows_of<Axes>(strip, linear + groups, groups);
      for (Index node = 0; node < nodes_.directions.size(); ++node) {
        strip.set(values + node * groups,
                  mean + 3 * inner(flux, nodes_.directions.direction(node)));
      }
    });
  });
}

// rows = factor base + the mean of (1 + v.n) n^a f().
NUBOLTZ_VECTORISED void MomentNodes::sum_over_nodes(const double* base, double factor,
                                                    double* rows) const {
  const Index groups = shape_.groups;
  const Index nodes = nodes_.directions.size();
  std::array<double, 8> weights{};
  for (Index node = 0; node < nodes; ++node) {
    weights[node] =
        (1 + dot(frame_.tilt, nodes_.directions.direction(node))) / static_cast<double>(nodes);
  }
  with_axes(shape_.directions - 1, [&]<Index Axes>() {
    for_each_strip(groups, [&]<class Lane>(const Strip<Lane> strip) {
      LaneVector<Lane, Axes + 1> sums{};
      for (Index node = 0; node < nodes; ++node) {
        const Lane part = weights[node] * strip.of(&f_[node * groups]);
        sums[0] += part;
        for_each_axis<Axes>(
            [&](Index axis) { sums[axis + 1] += nodes_.directions.direction(node)[axis] * part; });
      }
      for_each_axis<Axes + 1>([&](Index row) {
        strip.set(rows + row * groups, sums[row] + factor * strip.of(base + row * groups));
      });
    });
  });
}

NUBOLTZ_VECTORISED CellProblem MomentNodes::begin_step(CellProblem problem,
                                                       const MomentFrame& frame,
                                                       const double* guess) {
  frame_ = frame;
  const double path = take_apart(problem, guess, true);
  expand_on_nodes(linear_.data(), f_.data());
  const Index groups = shape_.groups;
  const double per_mean = 1 / (1 - dot(frame.tilt, frame.tilt) / 3);
  with_axes(shape_.directions - 1, [&]<Index Axes>() {
    for_each_strip(groups, [&]<class Lane>(const Strip<Lane> strip) {
      const auto start = [&](Index first) {
        return strip.of(problem.initial + first) - strip.of(&lagged_[first]) +
               (path > 0 ? path * strip.of(&source_[first]) : Lane{});
      };
      LaneVector<Lane, Axes> flux;
      for_each_axis<Axes>([&](Index axis) { flux[axis] = start((axis + 1) * groups); });
      const Lane mean = per_mean * (start(0) - inner(flux, frame.tilt));
      strip.set(linear_.data(), mean);
      for_each_axis<Axes>([&](Index axis) {
        strip.set(&linear_[(axis + 1) * groups], flux[axis] - frame.tilt[axis] / 3 * mean);
      });
    });
  });
  expand_on_nodes(linear_.data(), initial_.data());
  problem.initial = initial_.data();
  problem.guess = f_.data();
  return problem;
}

void MomentNodes::finish_step(double* conserved) const {
  sum_over_nodes(lagged_.data(), 1, conserved);
}

CellProblem MomentNodes::begin_rate(CellProblem problem, const MomentFrame& frame) {
  frame_ = frame;
  source_path_ = take_apart(problem, problem.initial, false);
  expand_on_nodes(linear_.data(), initial_.data());
  problem.initial = initial_.data();
  return problem;
}

void MomentNodes::finish_rate(double* rate) const {
  sum_over_nodes((source_path_ > 0 ? source_ : lagged_).data(), source_path_, rate);
}

}  // namespace nuboltz
