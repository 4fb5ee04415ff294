#include <nuboltz/iteration/alexander.hpp>
#include <nuboltz/petsc/collective.hpp>
#include <nuboltz/petsc/low_storage.hpp>
#include <nuboltz/stationary/implicit_integrator.hpp>
#include <nuboltz/stationary/implicit_stage.hpp>

namespace nuboltz {
namespace {

constexpr const char* implicit_type = "implicit_streaming";

using alexander::diagonal;
using alexander::onwards;

/// Alexander's method for the rate T + C. What the iterations leave undone is the Equation's
/// backlog(), which the next step starts with.
class ImplicitIntegrator final : public Integrator {
 public:
  ImplicitIntegrator(Equation& equation, FlavourMixing* mixing, Environment& environment,
                     const Settings& settings);

  [[nodiscard]] std::string tableau() const override { return implicit_tableau; }
  [[nodiscard]] std::optional<double> proposed_path() const override {
    return std::max(proposed_path_, limiting_path());
  }
  void archive(RunArchive& archive) override;
  void summarise(Json& summary) const override;
  [[nodiscard]] std::string closing_text() const override;

 private:
  [[nodiscard]] double limiting_path() const {
    return explicit_share(settings_.time, equation_.space()) * equation_.streaming().longest_step();
  }
  void take_step(Vec f) override;

  /// Advances by this part of the step, in halves if it must.
  void advance(Vec solution, Vec scratch, double part);

  /// Returns the estimate of the error. If a stage fails it returns nothing, and leaves f as it
  /// was.
  std::optional<double> try_part(Vec solution, Vec scratch, double part);
  bool solve_stage(double part, double elapsed, double weight);
  void propose_step(double part, double error);

  Settings settings_;
  FlavourMixing* mixing_;  ///< Null unless flavours mix.
  std::optional<ImplicitMatter> matter_;
  ImplicitStageSolver stage_;
  std::vector<double> start_;    ///< The z of the stage in progress.
  std::vector<double> initial_;  ///< On a changing background, the step's first f with its backlog.
  double done_ = 0;              ///< The c dt of the step's finished parts.
  ImplicitStageSolver::Outcome last_stage_;
  double proposed_path_ = 0;
  double backlog_path_ = 0;  ///< The c dt over which the backlog is to be taken up.

  // Counts so far.
  double halvings_ = 0;
  double stages_ = 0;
  double iterations_ = 0;
  double frozen_ = 0;
  double stalled_ = 0;  ///< Stages that ended above their tolerance.
  double largest_residual_ = 0;
  double saturated_ = 0;     ///< Cell steps that ended with Ye held at an end of the EOS.
  double coarse_steps_ = 0;  ///< Steps whose estimate was more than four times the tolerance.
};

std::optional<ImplicitMatter> matter_if_responding(Equation& equation, Environment& environment,
                                                   const Settings& settings) {
  if (settings.matter.responds() && environment.source().has_model()) {
    return std::make_optional<ImplicitMatter>(equation, environment);
  }
  return std::nullopt;
}

ImplicitIntegrator::ImplicitIntegrator(Equation& equation, FlavourMixing* mixing,
                                       Environment& environment, const Settings& settings)
    : Integrator(equation, implicit_type),
      settings_(settings),
      mixing_(mixing),
      matter_(matter_if_responding(equation, environment, settings)),
      stage_(equation, settings.scheme, matter_ ? &*matter_ : nullptr, mixing) {
  read_options();
  petsc::set_whole_step(ts_,
                        [this](Vec solution, Vec scratch) { advance(solution, scratch, path_); });
}

void ImplicitIntegrator::take_step(Vec f) {
  std::vector<double>& backlog = equation_.backlog();
  backlog.resize(equation_.space().own_size());
  done_ = 0;
  initial_.clear();
  if (equation_.streaming().duration() > 0) {
    std::ranges::transform(petsc::ReadEntries(f).span(), backlog, std::back_inserter(initial_),
                           std::plus());
    stage_.count_in_final_mass(0, backlog.data());
    stage_.tilt_to_end(petsc::WriteEntries(f).data(), backlog.data());
  }
  if (matter_) {
    matter_->begin_step();
  }
  petsc::check(TSStep(ts_));
  if (matter_) {
    saturated_ += reduced(equation_.space().mesh.comm(),
                          static_cast<double>(matter_->saturated_cells()), MPI_SUM);
    matter_->end_step();
  }
}

bool ImplicitIntegrator::solve_stage(double part, double elapsed, double weight) {
  constexpr double iteration_share = 0.01;  // Of the tolerance of the steps.
  // What a stage leaves undone is not lost, so one that halving has not mended may leave more.
  const double largest_residual = part < path_ / 5 ? 1e-2 : 1e-3;
  const double tolerance = iteration_share * settings_.time.tolerance;
  last_stage_ = stage_.solve({diagonal * part, path_, limiting_path(), elapsed}, start_.data(),
                             initial_.empty() ? nullptr : initial_.data(), tolerance);
  const auto [iterations, residual, has_frozen] = last_stage_;
  ++stages_;
  iterations_ += static_cast<double>(iterations);
  if (!(residual < largest_residual)) {
    return false;
  }
  stage_.add_increment(weight, start_.data());
  frozen_ += has_frozen ? 1 : 0;
  stalled_ += residual > tolerance ? 1 : 0;
  largest_residual_ = std::max(largest_residual_, residual);
  return true;
}

std::optional<double> ImplicitIntegrator::try_part(Vec solution, Vec scratch, double part) {
  constexpr double least_kept = 0.1;  // Of the first stage's f, in the guess for the second.
  constexpr double first_weight = (1 - diagonal) / diagonal;
  const petsc::WriteEntries f(solution);
  const petsc::WriteEntries line(scratch);
  std::vector<double> none;
  std::vector<double>& matter = matter_ ? matter_->unknowns() : none;
  std::vector<double> matter_line = matter;

  // The backlog is a small share of what flowed in the step that left it. A far shorter step that
  // took all of it would see a flash.
  const double share = part / std::max(part, backlog_path_);
  std::vector<double>& backlog = equation_.backlog();
  start_.assign(f.span().begin(), f.span().end());
  stage_.count_field(done_, start_.data());
  std::ranges::transform(start_, backlog, start_.begin(),
                         [=](double own, double owed) { return own + share * owed; });
  if (mixing_ != nullptr) {
    // The second stage would overshoot a crossing that the first all but removes, and mixing undoes
    // no overshoot.
    mixing_->relax(start_.data(), part, first_weight);
  }
  std::ranges::copy(f.span(), petsc::WriteEntries(stage_.f()).data());
  if (matter_) {
    matter_->follow_passage(diagonal * part / path_);
    matter_->begin_stage(diagonal * part, (done_ + diagonal * part) / path_, 0);
  }
  if (!solve_stage(part, done_ + diagonal * part, first_weight)) {
    return std::nullopt;
  }

  {
    const petsc::WriteEntries guess(stage_.f());
    std::ranges::transform(f.span(), guess.span(), line.data(), onwards);
    equation_.streaming().approach(line.data(), least_kept, guess.data());
  }
  std::ranges::transform(matter_line, matter, matter_line.begin(), onwards);
  matter = matter_line;
  if (matter_) {
    matter_->begin_stage(diagonal * part, (done_ + part) / path_, first_weight);
  }
  if (!solve_stage(part, done_ + part, 1)) {
    return std::nullopt;
  }

  std::ranges::copy(petsc::ReadEntries(stage_.f()).span(), f.data());
  done_ += part;
  for (std::size_t bin = 0; bin < backlog.size(); ++bin) {
    backlog[bin] += start_[bin] - share * backlog[bin];
    line.data()[bin] -= f.data()[bin];
    start_[bin] = f.data()[bin];
  }
  stage_.count_field(done_, start_.data());
  std::ranges::transform(backlog, start_, backlog.begin(), std::minus());
  // What an empty bin owes stays, and so does the surplus beside it. Shorter steps must not be
  // given them ever faster.
  backlog_path_ = std::max(part, backlog_path_ - part / 10);
  if (matter_) {
    matter_->end_part();
  }
  std::ranges::transform(matter_line, matter, matter_line.begin(), std::minus());
  return stage_.lasting_size(line.data(), matter_line);
}

void ImplicitIntegrator::advance(Vec solution, Vec scratch, double part) {
  constexpr double least_share = 1e-3;  // Of the step.
  const std::function<void()> undo = equation_.mark_books();
  const std::function<void()> undo_mixing = mixing_ != nullptr ? mixing_->mark_books() : [] {};
  const std::vector<double> matter = matter_ ? matter_->unknowns() : std::vector<double>();
  if (const std::optional<double> error = try_part(solution, scratch, part)) {
    propose_step(part, *error);
    return;
  }
  undo();
  undo_mixing();
  if (matter_) {
    matter_->unknowns() = matter;
  }
  if (part < std::max(least_share * path_, limiting_path())) {
    throw Error("an implicit stage did not converge, even in a step of ", part / light_speed_, " ",
                equation_.space().units.time_name, ": after ", last_stage_.iterations,
                " iterations its residual is ", rounded_text(last_stage_.residual, 2),
                "; try -reconstruction minmod, or explicit steps");
  }
  ++halvings_;
  proposed_path_ = 0;
  advance(solution, scratch, part / 2);
  advance(solution, scratch, part / 2);
}

// The estimate is how far the step ends from the straight line through its first stage: the error
// of a method of first order, which grows as the square of the step. What a stage would damp at
// once does not count (Hosea & Shampine 1996).
void ImplicitIntegrator::propose_step(double part, double error) {
  constexpr double largest_growth = 2;
  constexpr double least_growth = 0.2;
  const double ratio = error / settings_.time.tolerance;
  const double ideal = part * std::max(least_growth, 0.9 / std::sqrt(std::max(ratio, 1e-30)));
  // A step that was cut short, to land on a time, says little against the one proposed.
  proposed_path_ = std::min(ideal, std::max(largest_growth * part, proposed_path_));
  coarse_steps_ += ratio > 4 && part > 1.5 * limiting_path() ? 1 : 0;
}

void ImplicitIntegrator::archive(RunArchive& archive) {
  if (archive.has("implicit", true)) {
    archive.whole("implicit", {{"proposed_path", "L", &proposed_path_},
                               {"backlog_path", "L", &backlog_path_},
                               {"halvings", "1", &halvings_},
                               {"stages", "1", &stages_},
                               {"iterations", "1", &iterations_},
                               {"frozen", "1", &frozen_},
                               {"stalled", "1", &stalled_},
                               {"largest_residual", "1", &largest_residual_},
                               {"saturated", "1", &saturated_},
                               {"coarse_steps", "1", &coarse_steps_}});
  }
}

void ImplicitIntegrator::summarise(Json& summary) const {
  summary.set("implicit", Json()
                              .set("halvings", halvings_)
                              .set("stages", stages_)
                              .set("iterations", iterations_)
                              .set("frozen", frozen_)
                              .set("stalled", stalled_)
                              .set("largest_residual", largest_residual_)
                              .set("saturated", saturated_)
                              .set("coarse_steps", coarse_steps_));
}

std::string ImplicitIntegrator::closing_text() const {
  if (stages_ == 0) {
    return "";
  }
  return text(
      "\nImplicit stages: ", stages_, ", each with ", rounded_text(iterations_ / stages_, 3),
      " iterations on average; ", frozen_, " froze their slopes, ", stalled_,
      " stalled, and the largest residual was ", rounded_text(largest_residual_, 2),
      halvings_ > 0
          ? text("\n  ", halvings_, " steps were taken again in halves, as a stage had failed")
          : "",
      coarse_steps_ > 0 ? text("\n  ", coarse_steps_,
                               " steps had an estimated error of more than four times -ts_rtol")
                        : "",
      saturated_ > 0 ? text("\n  In ", saturated_,
                            " cell steps Ye was held at an end of the equation of state")
                     : "");
}

}  // namespace

std::unique_ptr<Integrator> make_implicit_integrator(Equation& equation, FlavourMixing* mixing,
                                                     Environment& environment,
                                                     const Settings& settings) {
  petsc::register_low_storage(implicit_type);
  return std::make_unique<ImplicitIntegrator>(equation, mixing, environment, settings);
}

}  // namespace nuboltz
