# For conda users: conda env create --file envs/environment.yaml
name: assortium
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement requirements.txt
      - --editable ..
