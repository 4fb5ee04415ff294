"""How the luminosities and the heating behind a stalled shock depend on the star's temperature.

One simulation serves all models: each stationary field starts from the last.
"""

import numpy as np

import nuboltz

simulation = nuboltz.Simulation(problem="post_bounce", energy_bins=12, theta_bins=8)
temperature = simulation.background["temperature"]
is_star = simulation.background["density"] > 1e11
original = temperature.copy()

print("factor  L of nu_e, anti-nu_e, nu_x [erg/s]  net heating [erg/s]")
for factor in (0.9, 1.0, 1.1):
    temperature[is_star] = factor * original[is_star]
    simulation.solve_stationary()
    heating = simulation["energy_gain"] * simulation["proper_volume"]
    print(f"{factor:6.1f} ", *(f"{value:10.3e}" for value in simulation["luminosity"]),
          f"{np.sum(heating[~is_star & (heating > 0)]):13.3e}")

opacity = nuboltz.rates(1e11, 4, 0.15, energy=10)["absorption"][0]
print(f"At 1e11 g/cm^3, a nu_e of 10 MeV is absorbed within {1e-5 / opacity:.0f} km.")
