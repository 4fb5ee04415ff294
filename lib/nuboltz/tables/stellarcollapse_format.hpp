#pragma once

#include <array>

namespace nuboltz {

struct StellarcollapseField {
  const char* dataset;
  const char* name;  ///< The field's name in matter_fields.
  const char* unit;
};

/// The datasets that need no conversion. Only the first two are required.
inline constexpr std::array<StellarcollapseField, 11> stellarcollapse_fields{{
    {"/mu_e", "mu_e", "MeV"},
    {"/muhat", "mu_hat", "MeV"},
    {"/Xn", "x_n", "1"},
    {"/Xp", "x_p", "1"},
    {"/Xa", "x_alpha", "1"},
    {"/Xh", "x_heavy", "1"},
    {"/Abar", "a_heavy", "1"},
    {"/Zbar", "z_heavy", "1"},
    {"/Xd", "x_deuteron", "1"},
    {"/Xt", "x_triton", "1"},
    {"/X3he", "x_helion", "1"},
}};

}  // namespace nuboltz
