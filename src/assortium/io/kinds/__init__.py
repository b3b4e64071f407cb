from assortium.io.options import OPTIONS as OPTIONS
