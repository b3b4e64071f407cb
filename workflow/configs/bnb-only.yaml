# Laid over paper.yaml, this runs its synthetic experiments in full with bnb alone:
# snakemake --cores all --configfile workflow/configs/paper.yaml workflow/configs/bnb-only.yaml
name: paper-bnb

experiments:
  many_samples: {methods: bnb}
  many_products: {tables: time, methods: bnb}
  budgets: {tables: time, methods: bnb}
  conjoint: null
  bd_variants: null
  cross_validation: null
  product_line: null
