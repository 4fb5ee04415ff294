#include <nuboltz/petsc/low_storage.hpp>
#include <nuboltz/stepping/integrator.hpp>

namespace nuboltz {
namespace {

class LowStorageIntegrator final : public Integrator {
 public:
  explicit LowStorageIntegrator(Equation& equation)
      : Integrator(equation, petsc::low_storage_type) {
    read_options();
    petsc::set_low_storage_stage(
        ts_, [this](int stage, Vec from, Vec to) { take_stage(stage == 1, from, to); });
  }

  [[nodiscard]] std::string tableau() const override { return pdars_name; }

 private:
  void take_step(Vec /*f*/) override { petsc::check(TSStep(ts_)); }

  void take_stage(bool is_second, Vec from, Vec to) {
    const petsc::ReadEntries f(from);
    const petsc::WriteEntries result(to);
    equation_.stream_and_collide(
        {f.data(), path_, 0.5, is_second ? result.data() : nullptr, result.data()},
        {is_second ? path_ / 2 : path_, is_second ? 1 : 0.5, f.data(), result.data()});
  }
};

}  // namespace

std::unique_ptr<Integrator> make_low_storage(Equation& equation, CollisionMode /*mode*/) {
  petsc::register_low_storage();
  return std::make_unique<LowStorageIntegrator>(equation);
}

}  // namespace nuboltz
