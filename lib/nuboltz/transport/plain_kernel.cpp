#include <nuboltz/support/lanes.hpp>
#include <nuboltz/support/small_products.hpp>
#include <nuboltz/transport/plain_kernel.hpp>

namespace nuboltz {
namespace {

using PlainWork = PlainKernel::Work;
using Kind = PlainFace::Kind;

/// What the value on a face needs, from the least to the most.
enum class Care {
  upwind,   ///< No blend and no limit.
  bounded,  ///< It lies in [0, 1] before it is limited.
  limited,
  opaque
};

/// One run in a stage.
struct Pass {
  const StreamingBlock& block;
  const Stage& stage;
  const PlainRun& run;
  const PlainCrossing* crossings;
  const double* values;  ///< The rows of its first face.
  Index values_per_face;
  const PlainWork::Flows& flows;
  FaceSlots& slots;
  double* sums;
  Index sums_per_face;
  const double* coming;  ///< If set, rows that a later run needs, one for each cell.
};

/// A cell's step to a face as mc takes it, and the change to that of gentle() weights.
struct Steps {
  double sharp;
  double to_gentle;
};

Steps limited_steps(double central, double first, double second) {
  const double sharp = FaceWeights::limited(central, first, second);
  return {sharp, FaceWeights::limited(central, first / 2, second / 2) - sharp};
}

template <bool IsEven>
Steps steps_of(const FaceWeights& weights, double behind, double ahead) {
  if constexpr (IsEven) {
    const double least = smaller(larger(behind, ahead), 0);
    const double most = larger(smaller(behind, ahead), 0);
    const double sharp = larger(least, smaller(0.25 * (behind + ahead), most));
    return {sharp, (least + most) / 2 - sharp};
  }
  return limited_steps(weights.central_ahead * (behind + ahead), weights.limit_behind * behind,
                       weights.limit_ahead * ahead);
}

/// Returns a function that gives a bin's flux from the values and the f on the two sides.
template <Care Needed>
auto flux_function(const PlainWork::Flows& flows, const double* rows, PlainWork& work) {
  return [flow_of = flows.all.flow.data(), states = flows.all.states.data(),
          rising = flows.rising.data(), falling = flows.falling.data(), spare = flows.spare.data(),
          rows, groups = work.shape.groups,
          excess = work.excess.data()](Index direction, Index group, Index bin, double left,
                                       double right, double low, double high) {
    if constexpr (Needed == Care::upwind) {
      return rising[direction] * left + falling[direction] * right;
    }
    const double flow = flow_of[direction];
    const double upwind = flow > 0 ? left : right;
    const double downwind = flow > 0 ? right : left;
    const double content = flow > 0 ? low : high;
    const double value = upwind + rows[blend_row * groups + group] * (downwind - upwind);
    if constexpr (Needed == Care::bounded) {
      const double particles = states[direction] * content;
      return flow * smaller(particles, larger(value, spare[direction] + particles));
    }
    if constexpr (Needed == Care::limited) {
      return flow * exportable(value, states[direction] * content, states[direction]);
    }
    const double most = rows[states_row * groups + group];
    const double room = smaller(states[direction], most);
    const double limited = exportable(value, room * content, room);
    excess[bin] = most < 1e90 ? std::abs(limited - value) : 0;
    return flow * limited;
  };
}

/// Moves each slot on to its face, and adds the difference of the two fluxes to the cell's sum.
/// `Opens` starts those sums.
template <Care Needed, bool IsEven, bool Opens>
NUBOLTZ_VECTORISED void cross_run(const Pass& pass, PlainWork& work) {
  const BinShape shape = work.shape;
  const Halo& halo = pass.block.halo;
  const double* f = pass.stage.f;
  const double* initial_f = pass.stage.initial != nullptr ? pass.stage.initial : f;
  const FaceWeights onward = IsEven ? FaceWeights{} : *pass.run.face.onward;
  const double backward = IsEven ? 1 : pass.run.face.backward;
  for (Index number = 0; number < pass.run.cells; ++number) {
    const PlainCrossing crossing = pass.crossings[number];
    const double* rows = pass.values + number * pass.values_per_face;
    if (pass.coming != nullptr) {
      prefetch(pass.coming + number * shape.size(), shape.size());
    }
    for_each_bin(shape, [=, below = halo.radiation(f, crossing.below),
                         above = halo.radiation(f, crossing.above),
                         far_above = halo.radiation(f, crossing.far_above),
                         initial = initial_f + (Opens ? crossing.below * shape.size() : 0),
                         slot = pass.slots[crossing.slot],
                         sums = pass.sums + number * pass.sums_per_face, weights = work.weights,
                         factors = work.factors.data(),
                         flux_of = flux_function<Needed>(pass.flows, rows, work)](
                            Index direction, Index group, Index bin) {
      const double low = below[bin];
      const double high = above[bin];
      const auto [step, to_gentle] = steps_of<IsEven>(onward, high - low, far_above[bin] - high);
      double step_back = step;
      double step_on = step;
      if constexpr (Needed == Care::opaque) {
        step_back += rows[steep_above_row * shape.groups + group] * to_gentle;
        step_on += rows[steep_next_row * shape.groups + group] * to_gentle;
      }
      const double flux =
          flux_of(direction, group, bin, slot.next_value[bin],
                  IsEven ? high - step_back : high - backward * step_back, low, high);
      sums[bin] = (Opens ? weights.own * low + weights.initial * initial[bin] : sums[bin]) +
                  factors[direction] * (flux - slot.flux[bin]);
      slot.next_value[bin] = high + step_on;
      slot.flux[bin] = flux;
    });
    if constexpr (Needed == Care::opaque) {
      work.is_front[number] = total_of(work.excess.data(), shape.size()) > 0 ? 1 : 0;
    }
  }
}

template <Care Needed>
void cross_run_with(const Pass& pass, PlainWork& work) {
  const PlainFace& face = pass.run.face;
  if (face.axis == 0 && face.side == upper_side) {
    face.onward == nullptr ? cross_run<Needed, true, true>(pass, work)
                           : cross_run<Needed, false, true>(pass, work);
  } else {
    face.onward == nullptr ? cross_run<Needed, true, false>(pass, work)
                           : cross_run<Needed, false, false>(pass, work);
  }
}

void cross_any_run(const Pass& pass, PlainWork& work) {
  const PlainFace& face = pass.run.face;
  if (face.kind == Kind::opaque) {
    cross_run_with<Care::opaque>(pass, work);
    for (Index number = 0; number < pass.run.cells; ++number) {
      if (work.is_front[number] != 0) {
        work.front_cells.insert({pass.crossings[number].below, pass.crossings[number].above});
      }
    }
  } else if (!pass.stage.is_bounded || face.unlimited_step == 0) {
    cross_run_with<Care::limited>(pass, work);
  } else if (face.kind == Kind::blended || pass.stage.step > face.unlimited_step) {
    cross_run_with<Care::bounded>(pass, work);
  } else {
    cross_run_with<Care::upwind>(pass, work);
  }
}

/// Gives each slot the value below the first face of its line.
NUBOLTZ_VECTORISED void start_lines(const Pass& pass, const PlainWork& work) {
  const Halo& halo = pass.block.halo;
  const Index axis = pass.run.face.axis;
  for (Index number = 0; number < pass.run.cells; ++number) {
    const PlainCrossing crossing = pass.crossings[number];
    const Index before = pass.block.mesh.neighbour(crossing.below, axis, lower_side);
    const auto steps = [weights = pass.block.stencils.entering_weights(crossing.above, axis),
                        far_below = halo.radiation(pass.stage.f, before),
                        above = halo.radiation(pass.stage.f, crossing.above)](Index bin,
                                                                              double low) {
      return steps_of<false>(weights, low - far_below[bin], above[bin] - low);
    };
    const double* below = halo.radiation(pass.stage.f, crossing.below);
    double* value = pass.slots[crossing.slot].next_value;
    if (pass.run.face.kind != Kind::opaque) {
      for_each_bin({work.shape.size(), 1}, [=](Index /*row*/, Index /*column*/, Index bin) {
        value[bin] = below[bin] + steps(bin, below[bin]).sharp;
      });
      continue;
    }
    const double* shares =
        pass.values + number * pass.values_per_face + steep_below_row * work.shape.groups;
    for_each_bin(work.shape, [=](Index /*direction*/, Index group, Index bin) {
      const auto [step, to_gentle] = steps(bin, below[bin]);
      value[bin] = below[bin] + (step + shares[group] * to_gentle);
    });
  }
}

NUBOLTZ_VECTORISED void set_flows(const Stage& stage, const PlainFace& face,
                                  PlainWork::Flows& flows) {
  flows.all.set(face.coefficients, face.drain_time, stage.step);
  for_each_bin({std::ssize(flows.rising), 1},
               [flow = flows.all.flow.data(), states = flows.all.states.data(),
                rising = flows.rising.data(), falling = flows.falling.data(),
                spare = flows.spare.data()](Index direction, Index /*group*/, Index /*bin*/) {
                 rising[direction] = larger(flow[direction], 0);
                 falling[direction] = smaller(flow[direction], 0);
                 spare[direction] = 1 - states[direction];
               });
}

NUBOLTZ_VECTORISED void set_factors(const CellCoefficients& cell, const DirectionGrid& grid,
                                    PlainWork& work) {
  double* factors = work.factors.data();
  expand(cell.mass, grid.linear_integrals(), grid.size(), factors);
  std::transform(factors, factors + grid.size(), factors,
                 [weight = work.weights.rate](double mass) { return -weight / mass; });
}

NUBOLTZ_VECTORISED void add_fluxes_to(const Pass& pass, AlignedValues& sum) {
  for (Index number = 0; number < pass.run.cells; ++number) {
    add_scaled(1, pass.slots[pass.crossings[number].slot].flux, std::ssize(sum), sum.data());
  }
}

/// Starts to load the runs, crossings and values that follow those of the chunk.
void prefetch_plan(const PlainPatch& patch, const PlainChunk& chunk) {
  const auto load = [](const auto& entries, Index first, Index count) {
    const auto* bytes = reinterpret_cast<const char*>(entries.data() + first);
    const std::size_t size = std::min(count, std::ssize(entries) - first) * sizeof(entries[0]);
    for (std::size_t offset = 0; offset < size; offset += cache_line) {
      __builtin_prefetch(bytes + offset);
    }
  };
  const PlainRun& last = patch.runs[chunk.first_run + chunk.runs - 1];
  load(patch.runs, chunk.first_run + chunk.runs, 6);
  load(patch.crossings, last.first_crossing + last.cells, Index{4} * last.cells);
  load(patch.values, last.first_value, Index{4} * last.cells);
}

/// Per axis: what to load from memory while the chunk crosses its faces. The processor does so by
/// itself only for the arrays that the running loop reads.
std::array<const double*, 3> coming_rows(const StreamingBlock& block, const Stage& stage,
                                         const PlainPatch& patch, const PlainChunk& chunk,
                                         Index bins) {
  constexpr Index short_row = 256;
  if (block.mesh.dimension() < 3 || bins > short_row || &chunk == &patch.chunks.back()) {
    return {};
  }
  const PlainChunk& next = (&chunk)[1];
  const PlainRun& last = patch.runs[chunk.first_run + chunk.runs - 1];
  const Index farthest =
      patch.crossings[last.first_crossing].far_above - (last.first_cell - chunk.first_cell);
  const auto rows_of = [&](const double* f, Index first) {
    return f != nullptr && first + chunk.cells <= block.mesh.own_cells() ? f + first * bins
                                                                         : nullptr;
  };
  return {rows_of(stage.f, farthest), rows_of(stage.destination, next.first_cell), nullptr};
}

}  // namespace

PlainKernel::PlainKernel(const PhaseSpace& space)
    : directions_(space.momentum.directions), work_{} {
  work_.shape = space.momentum.shape();
  work_.factors.resize(directions_.size());
  work_.flows.resize(9, {FaceFlows(directions_), work_.factors, work_.factors, work_.factors});
  work_.no_blend.resize(space.momentum.groups());
  work_.excess.resize(space.bins_per_cell());
  work_.unused = work_.excess;
  work_.is_front.resize(cells_per_batch(space));
  walls_.fill({std::nullopt, work_.excess});
}

void PlainKernel::begin_patch(const SumWeights& weights) {
  work_.weights = weights;
  work_.front_cells.clear();
  factors_cell_ = nullptr;
  for (Work::Flows& flows : work_.flows) {
    flows.all.forget();
  }
  for (WallFlux& wall : walls_) {
    if (std::exchange(wall.face, std::nullopt)) {
      std::ranges::fill(wall.sum, 0);
    }
  }
}

void PlainKernel::stream(const StreamingBlock& block, const Stage& stage, const PlainPatch& patch,
                         const PlainChunk& chunk, FaceSlots& slots, double* sums) {
  const Index bins = work_.shape.size();
  if (const CellCoefficients& cell = block.coefficients[chunk.first_cell]; &cell != factors_cell_) {
    set_factors(cell, directions_, work_);
    factors_cell_ = &cell;
  }
  prefetch_plan(patch, chunk);
  const std::array<const double*, 3> coming = coming_rows(block, stage, patch, chunk, bins);
  for (const PlainRun& run : std::span(patch.runs).subspan(chunk.first_run, chunk.runs)) {
    const PlainFace& face = run.face;
    const PlainCrossing* crossings = &patch.crossings[run.first_crossing];
    const bool starts = face.side == lower_side;
    const Index place = starts ? 0 : (crossings->above < block.mesh.own_cells() ? 1 : 2);
    Work::Flows& flows = work_.flows[3 * Index{face.axis} + place];
    if (!flows.all.holds(face.coefficients, face.drain_time, stage.step)) {
      set_flows(stage, face, flows);
    }
    const Index rows = face.kind == Kind::opaque ? Index{plain_rows}
                                                 : static_cast<Index>(face.kind == Kind::blended);
    double* own_sums =
        starts ? work_.unused.data() : sums + (run.first_cell - chunk.first_cell) * bins;
    const Pass pass{block,
                    stage,
                    run,
                    crossings,
                    rows > 0 ? &patch.values[run.first_value] : work_.no_blend.data(),
                    rows * work_.shape.groups,
                    flows,
                    slots,
                    own_sums,
                    starts ? 0 : bins,
                    starts || coming[face.axis] == nullptr
                        ? nullptr
                        : coming[face.axis] + (run.first_cell - chunk.first_cell) * bins};
    if (starts) {
      start_lines(pass, work_);
    }
    cross_any_run(pass, work_);
    if (face.is_on_wall) {
      WallFlux& wall = walls_[2 * Index{face.axis} + face.side];
      wall.face = {run.first_cell, face.axis, face.side};
      add_fluxes_to(pass, wall.sum);
    }
  }
}

}  // namespace nuboltz
