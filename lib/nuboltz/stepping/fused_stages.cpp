#include <nuboltz/stepping/fused_stages.hpp>

namespace nuboltz {
namespace {

// The fields of a sum are the f of each stage, and then its rate of streaming.
constexpr Index pdars_stages = 3;
using FieldWeights = std::array<double, 2 * pdars_stages>;

void stand_for(Index field, Vec weights) {
  const petsc::WriteEntries entries(weights);
  std::ranges::fill(entries.span(), 0);
  entries.data()[field] = 1;
}

}  // namespace

void take_pdars_stage(Equation& equation, bool is_second, double path, Vec from, Vec to) {
  const petsc::ReadEntries f(from);
  const petsc::WriteEntries result(to);
  equation.stream_and_collide(
      {.f = f.data(),
       .step = path,
       .weight = 0.5,
       .initial = is_second ? result.data() : nullptr,
       .is_bounded = true},
      {is_second ? path / 2 : path, is_second ? 1 : 0.5, f.data(), result.data()});
}

FusedStages::FusedStages(Equation& equation) : equation_(equation) {
  petsc::check(VecCreateMPI(equation.space().mesh.comm(), std::tuple_size_v<FieldWeights>,
                            PETSC_DETERMINE, weights_.target()));
  petsc::check(VecDuplicate(weights_, residual_.target()));
}

void FusedStages::begin_step(Vec f, double duration) {
  if (std::exchange(f_, f) == nullptr) {
    petsc::check(VecDuplicate(f, middle_.target()));
  }
  duration_ = duration;
  stand_for(0, weights_);
}

void FusedStages::name_rate(Index stage, Vec rate) { stand_for(pdars_stages + stage, rate); }

void FusedStages::solve(Index stage, Vec guess, Vec derivative, double shift) {
  const bool is_second = stage == 2;
  const FieldWeights formed =
      is_second ? FieldWeights{0.5, 0.5, 0, 0, 0.5, 0} : FieldWeights{1, 0, 0, 1, 0, 0};
  double miss = std::abs(shift * duration_ - (is_second ? 2 : 1));
  for (Index field = 0; field < std::ssize(formed); ++field) {
    const double weight = petsc::ReadEntries(guess).data()[field] -
                          petsc::ReadEntries(derivative).data()[field] / shift;
    miss += std::abs(weight / (field < pdars_stages ? 1 : duration_) - formed[field]);
  }
  if (!(miss < 1e-12)) {
    throw Error("TS asks for a stage that is not one of pdars; try -ts_arkimex_fused false");
  }
  take_pdars_stage(equation_, is_second, duration_ * equation_.space().units.light_speed,
                   is_second ? middle_ : f_, is_second ? f_ : middle_);
  stand_for(stage, guess);
}

}  // namespace nuboltz
