#include <nuboltz/petsc/options.hpp>
#include <nuboltz/stepping/fused_stages.hpp>
#include <nuboltz/stepping/integrator.hpp>
#include <nuboltz/stepping/stage_weights.hpp>
#include <nuboltz/support/simd.hpp>
#include <nuboltz/transport/stage_sums.hpp>

namespace nuboltz {
namespace {

using petsc::callback;
using petsc::check;
using petsc::ReadEntries;
using petsc::WriteEntries;

void register_pdars() {
  static bool is_registered = false;
  if (std::exchange(is_registered, true)) {
    return;
  }
  const std::array<double, 9> implicit_matrix{0, 0, 0, 0, 1, 0, 0, 0.5, 0.5};
  const std::array<double, 9> explicit_matrix{0, 0, 0, 1, 0, 0, 0.5, 0.5, 0};
  const std::array<double, 3> explicit_weights{0.5, 0.5, 0};
  check(TSARKIMEXRegister(pdars_name, 2, 3, implicit_matrix.data(), nullptr, nullptr,
                          explicit_matrix.data(), explicit_weights.data(), nullptr, nullptr,
                          nullptr, 0, nullptr, nullptr));
  check(PetscRegisterFinalize([]() -> PetscErrorCode {
    is_registered = false;
    return PETSC_SUCCESS;
  }));
}

/// A tableau outside this list also evaluates the collision term outside its implicit stages. A
/// kernel that those stages take explicitly, and slow down, would then act at two different rates.
void require_suitable_tableau(TS ts, CollisionMode mode) {
  constexpr std::array<std::string_view, 5> suitable{pdars_name, "l2", "prssp2", "ars122",
                                                     "ars443"};
  TSARKIMEXType tableau = nullptr;
  check(TSARKIMEXGetType(ts, &tableau));
  if (mode != CollisionMode::msmg && std::ranges::count(suitable, tableau) == 0) {
    throw InputError("-ts_arkimex_type ", tableau,
                     ": needs -collision_mode msmg; the other modes work with ",
                     joined(suitable, ", "));
  }
}

class ArkimexIntegrator final : public Integrator {
 public:
  ArkimexIntegrator(Equation& equation, CollisionMode mode);

  [[nodiscard]] std::string tableau() const override { return tableau_; }

 private:
  void connect_terms();
  void connect_stage_solver();
  [[nodiscard]] Vec solution_of(Vec f) const override { return fused_ ? fused_->weights() : f; }
  void take_step(Vec f) override;
  const double* second_start(const double* initial, std::span<const double> stage);
  void explicit_term(Vec f, Vec rate);
  void implicit_residual(Vec f, Vec derivative, Vec residual);
  void solve_stage(SNES snes, Vec f);

  petsc::Matrix placeholder_;
  std::string tableau_;
  bool is_pdars_ = true;
  StageWeights weights_;
  std::optional<FusedStages> fused_;

  // The step in progress.
  Index stage_ = 0;
  Vec last_stage_ = nullptr;
  Vec last_rate_ = nullptr;
  AlignedValues mirrored_start_;  ///< See second_start().

  // TS hands these to its callbacks only, so a stage's solve calls those to capture them.
  bool is_capturing_ = false;
  Vec derivative_ = nullptr;
  double shift_ = 0;
};

ArkimexIntegrator& integrator_of(TS ts) {
  void* self = nullptr;
  check(TSGetApplicationContext(ts, static_cast<void*>(&self)));
  return *static_cast<ArkimexIntegrator*>(self);
}

ArkimexIntegrator::ArkimexIntegrator(Equation& equation, CollisionMode mode)
    : Integrator(equation, TSARKIMEX) {
  check(TSSetApplicationContext(ts_, this));
  check(TSARKIMEXSetType(ts_, pdars_name));
  connect_terms();
  connect_stage_solver();
  read_options();
  PetscBool is_fully_implicit = PETSC_FALSE;
  check(TSARKIMEXGetFullyImplicit(ts_, &is_fully_implicit));
  if (is_fully_implicit == PETSC_TRUE) {
    throw InputError("-ts_arkimex_fully_implicit: would drop streaming, which is always explicit");
  }
  TSARKIMEXType name = nullptr;
  check(TSARKIMEXGetType(ts_, &name));
  tableau_ = name;
  is_pdars_ = tableau_ == pdars_name;
  weights_ = stage_weights(name);
  require_suitable_tableau(ts_, mode);
  if (is_pdars_ && Options().flag({"-ts_arkimex_fused", "", ""}, true)) {
    fused_.emplace(equation);
    check(TSSetIFunction(ts_, fused_->residual(), nullptr, nullptr));
  }
}

void ArkimexIntegrator::connect_terms() {
  check(TSSetRHSFunction(
      ts_, nullptr,
      [](TS ts, PetscReal /*time*/, Vec f, Vec rate, void* /*context*/) {
        return callback([&] { integrator_of(ts).explicit_term(f, rate); });
      },
      nullptr));
  check(TSSetIFunction(
      ts_, nullptr,
      [](TS ts, PetscReal /*time*/, Vec f, Vec derivative, Vec residual, void* /*context*/) {
        return callback([&] { integrator_of(ts).implicit_residual(f, derivative, residual); });
      },
      nullptr));
  const auto size = static_cast<PetscInt>(equation_.space().own_size());
  check(MatCreateShell(equation_.space().mesh.comm(), size, size, PETSC_DETERMINE, PETSC_DETERMINE,
                       nullptr, placeholder_.target()));
  check(TSSetIJacobian(
      ts_, placeholder_, placeholder_,
      [](TS ts, PetscReal /*time*/, Vec /*f*/, Vec /*derivative*/, PetscReal shift, Mat /*matrix*/,
         Mat /*preconditioner*/,
         void* /*context*/) { return callback([&] { integrator_of(ts).shift_ = shift; }); },
      nullptr));
  check(TSSetPostStage(ts_, [](TS ts, PetscReal /*time*/, PetscInt stage, Vec* stages) {
    return callback([&] {
      integrator_of(ts).stage_ = stage + 1;
      integrator_of(ts).last_stage_ = stages[stage];
    });
  }));
}

void ArkimexIntegrator::connect_stage_solver() {
  SNES snes = nullptr;
  check(TSGetSNES(ts_, &snes));
  check(SNESSetType(snes, SNESSHELL));
  check(SNESShellSetContext(snes, this));
  check(SNESShellSetSolve(snes, [](SNES shell, Vec f) {
    return callback([&] {
      void* self = nullptr;
      check(SNESShellGetContext(shell, static_cast<void*>(&self)));
      static_cast<ArkimexIntegrator*>(self)->solve_stage(shell, f);
    });
  }));
}

// The Stage::initial with which a changing background conserves. The first stage of l2 streams from
// its collided f_1, and the second makes up for that if it is given 2 initial - f_1.
const double* ArkimexIntegrator::second_start(const double* initial,
                                              std::span<const double> stage) {
  if (is_pdars_) {
    return stage_ == 1 ? initial : nullptr;
  }
  if (tableau_ != papers_tableau || equation_.streaming().duration() == 0) {
    return nullptr;
  }
  if (stage_ == 0) {
    mirrored_start_.resize(stage.size());
    std::transform(stage.begin(), stage.end(), initial, mirrored_start_.begin(),
                   [](double collided, double before) { return 2 * before - collided; });
  }
  return stage_ == 1 ? mirrored_start_.data() : nullptr;
}

void ArkimexIntegrator::explicit_term(Vec f, Vec rate) {
  if (is_pdars_ && stage_ == 2) {
    return;  // PD-ARS gives the last stage's rate no weight, so `rate` stays 0.
  }
  if (fused_) {
    FusedStages::name_rate(stage_, rate);
    return;
  }
  const ReadEntries initial(solution_);
  const WriteEntries result(rate);
  const ReadEntries stage(f);
  equation_.streaming_rate({stage.data(), path_, weights_.explicit_term[stage_],
                            second_start(initial.data(), stage.span())},
                           result.data(), light_speed_);
  last_rate_ = rate;
}

void ArkimexIntegrator::implicit_residual(Vec f, Vec derivative, Vec residual) {
  if (is_capturing_) {
    derivative_ = derivative;
  } else if (!is_pdars_) {  // PD-ARS gives its explicit first stage no weight.
    const WriteEntries values(residual);
    equation_.collision_rate(ReadEntries(f).data(), weights_.implicit_term[stage_] * path_,
                             values.data());
    set_explicit_stage({ReadEntries(derivative).data(), -light_speed_, 0}, 0,
                       std::ssize(values.span()), values.data(), values.data());
  }
}

// TS wants f = z + C(f)/shift, and starts f as the last stage. It tells z only through
// derivative = shift (f - z). For PD-ARS, z follows with fewer passes from the last rate.
void ArkimexIntegrator::solve_stage(SNES snes, Vec f) {
  if (!is_pdars_ || fused_) {
    Vec unused = nullptr;
    check(SNESGetFunction(snes, &unused, nullptr, nullptr));
    is_capturing_ = true;
    check(SNESTSFormFunction(snes, f, unused, ts_));
    is_capturing_ = false;
  }
  check(SNESTSFormJacobian(snes, f, placeholder_, placeholder_, ts_));
  if (fused_) {
    fused_->solve(stage_, f, derivative_, shift_);
    return;
  }

  const WriteEntries values(f);
  const ReadEntries initial(solution_);
  const ReadEntries slope(is_pdars_ ? last_rate_ : derivative_);
  const double duration = is_pdars_ ? path_ / light_speed_ : -1 / shift_;
  const double step = light_speed_ / shift_;
  // The implicit matrix of l2 has the rows (gamma, 0) and (1 - 2 gamma, gamma).
  const auto onwards = tableau_ == papers_tableau ? std::optional(path_ / step - 2) : std::nullopt;
  equation_.collide(
      {step, weights_.implicit_term[stage_] * path_ / step, values.data(), values.data(), onwards},
      [&](Index first, std::span<double> start) {
        set_explicit_stage(
            {values.data(), duration, 0, is_pdars_ && stage_ == 2 ? initial.data() : nullptr},
            first, std::ssize(start), slope.data() + first, start.data());
      });
}

void ArkimexIntegrator::take_step(Vec f) {
  stage_ = 0;
  if (fused_) {
    double duration = 0;
    check(TSGetTimeStep(ts_, &duration));
    fused_->begin_step(f, duration);
  }
  check(TSStep(ts_));
  if (is_pdars_ && !fused_) {
    // Equal to TS's sum over stages, but without its round-off of the size of the old f.
    check(VecCopy(last_stage_, f));
  }
}

}  // namespace

std::unique_ptr<Integrator> make_arkimex(Equation& equation, CollisionMode mode) {
  register_pdars();
  return std::make_unique<ArkimexIntegrator>(equation, mode);
}

}  // namespace nuboltz
