/* A host in C asks for the stationary field of a glowing sphere, whose luminosity is known exactly.
 * Its ranks hold the radii in turn, as cards are dealt. It runs on any number of ranks. */

#include <math.h>
#include <nuboltz/nuboltz.h>
#include <stdio.h>
#include <stdlib.h>

enum { cells = 120, glowing_cells = 40 };
static const double width = 0.25;   /* [km] */
static const double opacity = 2e-6; /* [1/cm] */

static void check(int status) {
  if (status != 0) {
    fprintf(stderr, "nuboltz: %s\n", nuboltz_error());
    MPI_Abort(MPI_COMM_WORLD, status);
  }
}

/* [erg/s], for f = 1 from 0 to 10 MeV in equilibrium. */
static double exact_luminosity(void) {
  const double pi = acos(-1);
  const double radius = 1e5 * width * glowing_cells; /* [cm] */
  const double depth = opacity * radius;
  const double intensity = 2.99792458e10 * 1.602176634e-6 * 1e4 / 4 / pow(1.239841984e-10, 3);
  const double grey = 1 - (1 - (1 + 2 * depth) * exp(-2 * depth)) / (2 * depth * depth);
  return 4 * pi * pi * radius * radius * intensity * grey;
}

int main(int argc, char** argv) {
  int rank = 0;
  int ranks = 0;
  MPI_Init(&argc, &argv);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);

  double faces[cells + 1];
  int64_t own[cells];
  double absorption[cells];
  double equilibrium[cells];
  int64_t count = 0;
  for (int cell = 0; cell <= cells; ++cell) {
    faces[cell] = width * cell;
  }
  for (int cell = rank; cell < cells; cell += ranks, ++count) {
    own[count] = cell;
    absorption[count] = cell < glowing_cells ? opacity : 0;
    equilibrium[count] = 1;
  }

  nuboltz_simulation* radiation = NULL;
  check(nuboltz_create(
      MPI_COMM_WORLD,
      "-coordinates spherical -species 1 -energy_bins 1 -energy_max 10 -theta_bins 32",
      &radiation));
  check(nuboltz_set(radiation, "x1_faces", faces, cells + 1));
  check(nuboltz_set_cells(radiation, own, count));
  check(nuboltz_set(radiation, "absorption", absorption, count));
  check(nuboltz_set(radiation, "equilibrium_f", equilibrium, count));
  check(nuboltz_start(radiation));
  check(nuboltz_solve_stationary(radiation, 1e-6));

  double luminosity = 0;
  double gain[cells];
  double volume[cells];
  double cooling = 0;
  check(nuboltz_get(radiation, "luminosity", &luminosity, 1));
  check(nuboltz_get(radiation, "energy_gain", gain, count));
  check(nuboltz_get(radiation, "proper_volume", volume, count));
  for (int entry = 0; entry < count; ++entry) {
    cooling -= gain[entry] * volume[entry];
  }
  MPI_Allreduce(MPI_IN_PLACE, &cooling, 1, MPI_DOUBLE, MPI_SUM, MPI_COMM_WORLD);
  if (rank == 0) {
    printf("%sThe luminosity is %.5e erg/s, and exactly %.5e. The matter loses %.5e.\n",
           nuboltz_notes(radiation), luminosity, exact_luminosity(), cooling);
  }
  nuboltz_destroy(radiation);
  MPI_Finalize();
  const int is_right =
      fabs(luminosity / exact_luminosity() - 1) < 0.01 && fabs(cooling / luminosity - 1) < 1e-4;
  return is_right ? EXIT_SUCCESS : EXIT_FAILURE;
}
