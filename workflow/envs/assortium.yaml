# The jobs' libraries under `--sdm conda`, as `make lock` writes them. Assortium and Snakemake are
# not among them: each job is handed those that planned it.
name: assortium
channels: [conda-forge]
dependencies:
  - python=3.11
  - pip
  - pip:
      - gurobipy==14.0.0
      - highspy==1.16.1
      - Jinja2==3.1.6
      - lazy-loader==0.6
      - matplotlib==3.11.2
      - numba==0.68.1
      - numpy==2.4.6
      - openpyxl==3.1.5
      - pandas==3.1.2
      - platformdirs==4.16.0
      - pyarrow==26.0.1
      - pydantic==2.14.4
      - pyreadstat==1.3.8
      - PySCIPOpt==6.3.0
      - python-calamine==0.11.0
      - PyYAML==6.0.5
      - rich==15.0.0
      - scipy==1.17.1
      - statsmodels==0.15.0
      - typer==0.29.5
