# For conda users in a checkout: conda env create --file workflow/envs/assortium.yaml
# The rules name it too, which matters only with `--sdm conda`.
name: assortium
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - --requirement ../../envs/requirements.txt
      - --editable ../..
