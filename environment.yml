# DOLFINx from its official source, for any platform that conda-forge builds it for.
# This file is untested: the test suite runs on the pip wheel.
name: slfem
channels:
  - conda-forge
dependencies:
  - python=3.12
  - fenics-dolfinx=0.11
  - mpich
  - python-gmsh
  - meshio
  - pip
  - pip:
      - .
