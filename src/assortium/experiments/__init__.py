"""The pipeline's side of the library: its config, its plan of jobs, and what each job does."""
