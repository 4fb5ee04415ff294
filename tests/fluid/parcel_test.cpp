#include <helpers/checks.hpp>
#include <helpers/toy_eos.hpp>
#include <nuboltz/eos/eos_table.hpp>
#include <nuboltz/fluid/parcel.hpp>

namespace nuboltz::test {
namespace {

TEST(Parcel, HeldOrNotMayBeTooColdButNotTooHot) {
  const EosTable eos(toy_eos());
  constexpr double heat = 1e48;  // [erg]: 1e23 erg/g, far beyond the table's 30 MeV.
  for (const double speed : {0.0, 0.1}) {
    Parcel parcel(eos, {1e10, 2, 0.3}, {speed, 0, 0}, 1);
    EXPECT_THROW(parcel.receive(eos, {heat, {}, 0}), Error) << speed;
    EXPECT_THROW(parcel.receive_held(eos, {heat, {}, 0}), Error) << speed;
    EXPECT_EQ(parcel.point().temperature, 2);
    parcel.receive_held(eos, {-1e-3 * heat, {}, 0});
    EXPECT_TRUE(parcel.is_cold()) << speed;
  }
}

}  // namespace
}  // namespace nuboltz::test
