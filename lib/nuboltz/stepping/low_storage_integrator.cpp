#include <nuboltz/petsc/low_storage.hpp>
#include <nuboltz/stepping/fused_stages.hpp>
#include <nuboltz/stepping/integrator.hpp>

namespace nuboltz {
namespace {

class LowStorageIntegrator final : public Integrator {
 public:
  explicit LowStorageIntegrator(Equation& equation)
      : Integrator(equation, petsc::low_storage_type) {
    read_options();
    petsc::set_low_storage_stage(ts_, [this](int stage, Vec from, Vec to) {
      take_pdars_stage(equation_, stage == 1, path_, from, to);
    });
  }

  [[nodiscard]] std::string tableau() const override { return pdars_name; }

 private:
  void take_step(Vec /*f*/) override { petsc::check(TSStep(ts_)); }
};

}  // namespace

std::unique_ptr<Integrator> make_low_storage(Equation& equation, CollisionMode /*mode*/) {
  petsc::register_low_storage();
  return std::make_unique<LowStorageIntegrator>(equation);
}

}  // namespace nuboltz
