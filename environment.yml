# For conda and Binder. The versions are pinned in requirements.txt.
name: zalms
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.txt
      - -e .
