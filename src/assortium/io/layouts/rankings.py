from assortium.io.rankings import rankings_from as rankings_from
