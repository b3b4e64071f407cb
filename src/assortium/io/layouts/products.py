from assortium.io.products import VARY as VARY
from assortium.io.products import products_from as products_from
