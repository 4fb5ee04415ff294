/* nuboltz for programs in C, and through nuboltz.f90 in Fortran. Link to nuboltz::c, or to what
 * `pkg-config --libs nuboltz` names. The page "Calling it from C and Fortran" of the manual lists
 * the fields.
 *
 * Every function that returns an int gives 0 if it has succeeded, 1 if the run has failed, and 2
 * for bad input; nuboltz_error() then has the reason. Calls are collective unless they are marked
 * as local, and a collective call fails on all ranks together. */
#ifndef NUBOLTZ_H
#define NUBOLTZ_H

#include <mpi.h>
#include <stdint.h> /* NOLINT(modernize-deprecated-headers) */

#ifdef __cplusplus
extern "C" {
#endif

typedef struct nuboltz_simulation nuboltz_simulation; /* NOLINT(modernize-use-using) */

/* The message of this thread's last failure. Local. */
const char* nuboltz_error(void); /* NOLINT(modernize-redundant-void-arg) */

/* Makes a simulation on these ranks, with options of the program nuboltz in one string. It starts
 * MPI and PETSc if they are not running. With "-restart FILE" it goes on from a checkpoint. */
int nuboltz_create(MPI_Comm comm, const char* options, nuboltz_simulation** simulation);
int nuboltz_create_fortran(MPI_Fint comm, const char* options, nuboltz_simulation** simulation);

/* Call it before MPI_Finalize. It accepts NULL. */
void nuboltz_destroy(nuboltz_simulation* simulation);

/* These say which cells this rank's arrays hold; by default every rank holds the whole mesh.
 * A block is a box of cells, counted from 0 and with axis 1 fastest. What lies beyond the mesh is
 * skipped. A list has the number i + n1 (j + n2 k) of each cell, or -1 for an entry to skip. */
int nuboltz_set_block(nuboltz_simulation* simulation, const int64_t* first, const int64_t* count);
int nuboltz_set_cells(nuboltz_simulation* simulation, const int64_t* cells, int64_t size);

/* Copies a field of `size` values. Before the start it gives the grid and the state at t = 0;
 * afterwards, the background at the end of the next step. Every rank must set the same names, but
 * the call itself is local, and the next collective one checks the values. */
int nuboltz_set(nuboltz_simulation* simulation, const char* name, const double* values,
                int64_t size);

/* Builds the simulation from the options and the fields that have been set. */
int nuboltz_start(nuboltz_simulation* simulation);

/* What the program would have printed so far as notes and warnings, one in a line. Local. */
const char* nuboltz_notes(nuboltz_simulation* simulation);

/* The number of values of a field on this rank. Local. */
int nuboltz_size(nuboltz_simulation* simulation, const char* name, int64_t* size);

/* Reads a field as it is now. `size` must be that of nuboltz_size(). */
int nuboltz_get(nuboltz_simulation* simulation, const char* name, double* values, int64_t size);

/* The time and the number of steps so far. Local. */
int nuboltz_clock(nuboltz_simulation* simulation, double* time, int64_t* steps);

/* The next step towards a time, no longer than the least of the ranks' own longest ones. */
int nuboltz_plan_step(nuboltz_simulation* simulation, double time, double longest,
                      double* duration);

/* Takes a step, in which the background changes to what has been set. */
int nuboltz_step(nuboltz_simulation* simulation, double duration);

/* These two first jump to the background that has been set. A tolerance of 0 is the default. */
int nuboltz_advance_to(nuboltz_simulation* simulation, double time);
int nuboltz_solve_stationary(nuboltz_simulation* simulation, double tolerance);

/* Write a state file. A checkpoint also holds all that -restart needs to go on exactly. */
int nuboltz_write(nuboltz_simulation* simulation, const char* path);
int nuboltz_checkpoint(nuboltz_simulation* simulation, const char* path);

/* A state of the equation of state, without neutrinos. */
typedef struct {      /* NOLINT(modernize-use-using) */
  double density;     /* [g/cm^3] */
  double temperature; /* [MeV] */
  double electron_fraction;
  double energy;              /* [erg/g]; the energy density is density (c^2 + energy). */
  double entropy;             /* [k_B per baryon] */
  double pressure;            /* [erg/cm^3] */
  double sound_speed_squared; /* [c^2] */
  double mu_e;                /* With the rest mass [MeV]. */
  double mu_hat;              /* mu_n - mu_p, with the rest masses [MeV]. */
} nuboltz_state;

enum { NUBOLTZ_TEMPERATURE = 0, NUBOLTZ_ENERGY = 1, NUBOLTZ_ENTROPY = 2 };

/* Completes a state from its density, its Ye, and the member that `given` names. Local. */
int nuboltz_eos(nuboltz_simulation* simulation, int given, nuboltz_state* state);

#ifdef __cplusplus
}
#endif

#endif
