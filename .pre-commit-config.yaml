# The hooks call the Makefile, so they run the versions that envs/requirements.txt pins.
repos:
  - repo: local
    hooks:
      - id: format
        name: make format
        entry: make format
        language: system
        files: (\.py|\.smk|Snakefile)$
        pass_filenames: false
      - id: lint
        name: make lint
        entry: make lint
        language: system
        files: (\.py|\.smk|Snakefile|pyproject\.toml)$
        pass_filenames: false
