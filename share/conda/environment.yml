# All that nuboltz needs to build, test and draw, without root:
#   conda env create --file share/conda/environment.yml && conda activate nuboltz
name: nuboltz
channels:
  - conda-forge
dependencies:
  - gcc
  - gxx
  - gfortran
  - cmake
  - make
  - pkg-config
  - openmpi
  - petsc=*=real*
  - slepc=*=real*
  - hdf5=*=mpi_openmpi*
  - gtest
  - python
  - pip
  - pybind11
  - numpy
  - h5py
  - matplotlib-base
