# The conda package: the programs, the libraries and the Python package.
#   rattler-build build --recipe share/conda/recipe.yaml --channel conda-forge --output-dir FOLDER
package:
  name: nuboltz
  version: 0.1.0

source:
  path: ../..

build:
  number: 0
  script:
    - >-
      cmake -S . -B conda_build ${CMAKE_ARGS} -DCMAKE_BUILD_TYPE=Release -DNUBOLTZ_TESTS=OFF
      -DCMAKE_INSTALL_PREFIX="$PREFIX" -DCMAKE_INSTALL_LIBDIR=lib -DPython_EXECUTABLE="$PYTHON"
    - cmake --build conda_build --parallel "$CPU_COUNT"
    - cmake --install conda_build
    - echo "../../../share/nuboltz/python" > "$SP_DIR/nuboltz.pth"

requirements:
  build:
    - ${{ compiler('c') }}
    - ${{ compiler('cxx') }}
    - cmake
    - make
    - pkg-config
  host:
    - openmpi
    - petsc * real*
    - slepc * real*
    - hdf5 * mpi_openmpi*
    - libblas
    - liblapack
    - libiconv
    - python
    - pybind11
  run:
    - python
    - numpy
    - h5py
    - matplotlib-base

tests:
  - script:
      - nuboltz -problem post_bounce -steady_state
      - nuboltz-plot output
      - python "$PREFIX/share/nuboltz/examples/python_host/scan.py"

about:
  summary: General-relativistic Boltzmann transport of neutrinos
