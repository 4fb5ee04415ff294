"""Seeded random stationary problems: a core, a shell and an atmosphere of any depth and albedo."""

import warnings

import numpy as np

import nuboltz

GEOMETRIES = {1: ("spherical", "spherical", "cartesian"),
              2: ("spherical", "cylindrical", "cartesian"),
              3: ("cartesian", "cartesian", "spherical")}
RADIUS = 30  # [km]


def mesh_of(coordinates, cells):
    """The faces, and the three coordinates of each cell."""
    spans = {"spherical": [(0, RADIUS), (0, np.pi), (0, 2 * np.pi)],
             "cylindrical": [(0, RADIUS), (-RADIUS, RADIUS)], "cartesian": [(0, RADIUS)] * 3}
    faces = [np.linspace(*span, count + 1) for span, count in zip(spans[coordinates], cells)]
    middles = np.meshgrid(*[(axis[1:] + axis[:-1]) / 2 for axis in reversed(faces)], indexing="ij")
    return faces, [*reversed(middles), *[0 * middles[0]] * (3 - len(cells))]


def problem(seed, dimension, refinement=1, deepest=6):
    """The keywords of a Simulation, and a line that describes them."""
    random = np.random.default_rng([seed, dimension])
    coordinates = random.choice(GEOMETRIES[dimension])
    count = int(random.integers(*{1: (20, 50), 2: (10, 16), 3: (6, 9)}[dimension]))
    cells = [count] * dimension if coordinates != "spherical" else [count, 4, 4][:dimension]
    faces, (x1, x2, x3) = mesh_of(coordinates, [refinement * each for each in cells])
    if coordinates == "spherical":
        radius, outwards = x1, np.stack([1 + 0 * x1, 0 * x1, 0 * x1], axis=-1)
        shape = 1 + random.uniform(0, 0.2) * (np.cos(x2) * (dimension > 1)
                                              + np.sin(x2) * np.sin(x3))
    else:
        radius = np.sqrt(x1**2 + x2**2 + x3**2)
        outwards = np.stack([x1, x2, x3], axis=-1) / radius[..., None]
        shape = 1 + random.uniform(0, 0.2) * outwards[..., 0]

    edges = RADIUS * np.sort(random.uniform([0.2, 0.45], [0.4, 0.8]))
    is_sharp = random.random() < 0.6
    depths = random.uniform([-1, -4, -4], [deepest, deepest, 0])  # log10 of that per cell
    shares = random.uniform([-8, -8, -8], 0) * (random.random(3) < 0.8)  # log10(1 - albedo)

    def layered(values):
        outside = [radius * shape > edge if is_sharp else
                   (1 + np.tanh((radius * shape - edge) / 3)) / 2 for edge in edges]
        return 10.0**(values[0] + outside[0] * (values[1] - values[0])
                      + outside[1] * (values[2] - values[1]))

    bins = int(random.choice([1, 6]))
    energy = (np.arange(bins) + 0.5) * 60 / bins
    spectrum = (energy / energy[-1])**random.choice([0, 2])
    opacity = (layered(depths) * count / (1e5 * RADIUS))[..., None, None] * spectrum
    absorbed = layered(shares)[..., None, None]
    temperature = (8 / (1 + radius / 20))[..., None, None]
    potential = random.uniform(-5, 20) if bins > 1 else 25
    speed = random.uniform(-0.3, 0.3) * (random.random() < 0.5)
    options = {f"x{axis + 1}_faces": values for axis, values in enumerate(faces)}
    if coordinates == "cartesian":
        options.update(boundary_lower=["reflect"] * dimension)
    options.update(
        coordinates=coordinates, species=1, energy_faces=np.linspace(0, 60, bins + 1),
        theta_bins=8 if dimension == 1 else 4, phi_bins=1 if dimension == 1 else 8,
        absorption=opacity * absorbed, scattering=opacity * (1 - absorbed),
        equilibrium_f=1 / (1 + np.exp((energy - potential) / temperature)),
        velocity=speed * np.minimum(radius / RADIUS, 1)[..., None] * outwards)
    return options, (f"{coordinates} {count} {'sharp' if is_sharp else 'smooth'} bins {bins} "
                     f"depths {np.round(depths, 1)} shares {np.round(shares)} v {speed:.2f}")


def iterations_of(seed, dimension, refinement=1):
    """Those to a tolerance of 1e-8; infinite if it fails."""
    options, _ = problem(seed, dimension, refinement)
    try:
        return nuboltz.Simulation(**options).solve_stationary(1e-8)
    except nuboltz.RunError:
        return np.inf


def drift_of(seed, dimension, deepest=6, duration=1.5):
    """The relative difference of the stationary luminosity from that after marching so many ms.
    Marching starts from the solution, unless the problem is thin enough to settle by itself."""
    options, _ = problem(seed, dimension, deepest=deepest)
    solved = nuboltz.Simulation(**options, ts_type="lowstorage")
    try:
        solved.solve_stationary(1e-8)
    except nuboltz.RunError:
        return np.inf
    luminosity = solved["luminosity"][0]
    marched = solved if deepest > 1 else nuboltz.Simulation(**options, ts_type="lowstorage")
    marched.advance_to(duration)
    return abs(marched["luminosity"][0] / luminosity - 1)


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for axes, seeds in ((1, 400), (2, 100), (3, 30)):
        counts = np.array([iterations_of(seed, axes) for seed in range(seeds)])
        finer = np.array([iterations_of(seed, axes, 2) for seed in range(seeds // 5)])
        print(f"{axes}D: of {seeds}, {np.sum(counts <= 60)} take at most 60 iterations and "
              f"{np.sum(np.isinf(counts))} fail. The median is {np.median(counts)}; on twice "
              f"the cells, {np.median(finer) / np.median(counts[:finer.size]):.2f} times that.")
    for words, axes, seeds, more in (("the solution", 1, 200, ()), ("the solution", 2, 30, ()),
                                     ("the start", 1, 60, (0.7, 40))):
        drifts = np.array([drift_of(seed, axes, *more) for seed in range(seeds)])
        print(f"{axes}D, marching from {words}: {np.sum(drifts < 1e-3)} of {seeds} agree to 0.1%; "
              f"the largest differences are {np.sort(drifts)[-3:]}.")
