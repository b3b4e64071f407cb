# The public names, for Python and for type checkers. docs/reference.md has these groups, in this
# order.
# isort: skip_file

__version__: str

# Finding the best assortment
from .api.solve import solve as solve
from .api.optimize import optimize as optimize
from .api.sweep import sweep as sweep
from .api.sweep import save_sweep as save_sweep
from .api.market_shares import sweep_market_share as sweep_market_share
from .api.relaxation import linear_relaxation as linear_relaxation

# Judging an assortment
from .api.evaluate import evaluate as evaluate
from .api.evaluate import compare_with_best as compare_with_best

# Reading files
from .io.instances import read as read
from .io.instances import read_products as read_products
from .io.candidates import apply_design as apply_design
from .io.rules import read_constraints as read_constraints
from .io.models import read_model as read_model
from .io.choices.reading import read_transactions as read_transactions
from .problem.summary import summarize as summarize

# Customers and rules
from .problem.instance import Instance as Instance
from .problem.mixture import LogitMixture as LogitMixture
from .problem.constraints import Constraints as Constraints
from .problem.constraints import Limit as Limit

# Choice models and sampling
from .saa.sampling import sample as sample
from .models.model import ChoiceModel as ChoiceModel
from .models.logit import MNL as MNL
from .models.logit import MixedMNL as MixedMNL
from .models.logit import NestedLogit as NestedLogit
from .models.logit import RandomCoefficients as RandomCoefficients
from .models.attributes import ConditionalLogit as ConditionalLogit
from .models.additive import Probit as Probit
from .models.additive import Exponomial as Exponomial
from .models.markov import MarkovChain as MarkovChain
from .models.orders import Mallows as Mallows
from .models.model import RankCutoff as RankCutoff
from .models.model import UtilityFunction as UtilityFunction

# Fitting a model
from .api.fit import fit as fit
from .api.fit import fit_mnl as fit_mnl
from .problem.choices import Choices as Choices
from .estimation.result import Fit as Fit
from .estimation.result import Coefficient as Coefficient
from .estimation.result import ClassCount as ClassCount
from .estimation.result import HeldOut as HeldOut
from .estimation.result import Trial as Trial
from .estimation.result import Sampling as Sampling

# Results
from .results.result import Result as Result
from .results.result import Alternative as Alternative
from .results.result import Evaluation as Evaluation
from .results.certificate import Certificate as Certificate
from .results.result import Forecast as Forecast
from .results.analysis import Analysis as Analysis
from .results.result import Comparison as Comparison
from .results.certificate import ShareResult as ShareResult
from .report.frames import tables as tables
from .report.frames import to_html as to_html

# Setting up a folder
from .examples import copy_examples as copy_examples
from .experiments.scaffold import copy_pipeline as copy_pipeline

# Errors and warnings
from .errors import InputError as InputError
from .errors import InputWarning as InputWarning
from .errors import SolverError as SolverError
