#pragma once

#include <nuboltz/petsc/compatibility.hpp>
// This header needs the one above.
#include <petscblaslapack.h>
