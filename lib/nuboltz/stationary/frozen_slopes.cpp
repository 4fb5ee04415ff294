#include <nuboltz/stationary/frozen_slopes.hpp>
#include <nuboltz/support/small_products.hpp>

namespace nuboltz {

FrozenSlopes::FrozenSlopes(Equation& equation, const Scheme& scheme, bool corrects_energy)
    : equation_(equation), schemes_{scheme, scheme} {
  schemes_[1].reconstruction = Reconstruction::constant;
  schemes_[1].corrects_energy = scheme.corrects_energy && corrects_energy;
}

void FrozenSlopes::thaw(double path, double whole_path, const double* initial) {
  initial_ = initial;
  path_ = path;
  whole_path_ = whole_path;
  is_frozen_ = false;
}

void FrozenSlopes::remember(const double* f) {
  anchor_.assign(f, f + equation_.space().own_size());
}

void FrozenSlopes::freeze() {
  const Index bins = equation_.space().bins_per_cell();
  defect_.assign(anchor_.size(), 0);
  equation_.streaming().copy_inflow(defect_.data());
  if (!plain_) {
    plain_.emplace(equation_.space(), schemes_[1]);
  }
  equation_.share_background(*plain_);
  plain_->hold_inflow(defect_.data());

  const Stage stage = stage_of(anchor_.data(), 0);
  equation_.streaming().rate(stage, defect_.data());
  plain_->rate(stage, [&](const RateBatch& batch) {
    add_scaled(-1, batch.rates, batch.cells * bins, &defect_[batch.first_cell * bins]);
  });
  is_frozen_ = true;
}

void FrozenSlopes::rate(const double* f, double* rate) {
  if (!is_frozen_) {
    equation_.streaming_rate(stage_of(f, 0), rate);
    return;
  }
  plain_->rate(stage_of(f, 0), rate);
  add_scaled(1, defect_.data(), std::ssize(defect_), rate);
  for (const HeldBin& bin : equation_.held()) {
    rate[bin.position] = 0;
  }
}

void FrozenSlopes::for_each_term(
    const double* f, const std::function<void(Streaming&, const double*, double)>& use) {
  use(equation_.streaming(), is_frozen_ ? anchor_.data() : f, 1);
  if (is_frozen_) {
    use(*plain_, f, 1);
    use(*plain_, anchor_.data(), -1);
  }
}

void FrozenSlopes::book(const double* f, double path, double* rate) {
  const Index bins = equation_.space().bins_per_cell();
  std::fill_n(rate, equation_.space().own_size(), 0.0);
  for_each_term(f, [&](Streaming& streaming, const double* field, double sign) {
    streaming.rate(stage_of(field, sign * path / path_), [&](const RateBatch& batch) {
      add_scaled(sign, batch.rates, batch.cells * bins, rate + batch.first_cell * bins);
    });
  });
  for (const HeldBin& bin : equation_.held()) {
    equation_.ledger().add_from_source(bin.position, -path * std::exchange(rate[bin.position], 0));
  }
  if (is_frozen_) {
    equation_.streaming().take_step_from(*plain_);
  }
}

}  // namespace nuboltz
