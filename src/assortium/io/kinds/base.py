from assortium.io.options import SPELLING as SPELLING
from assortium.io.options import Option as Option
