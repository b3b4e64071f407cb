from assortium.io.utilities import utilities_from as utilities_from
