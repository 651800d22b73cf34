from .core.axis import Axis as Axis
from .core.report import AzanisoError as AzanisoError
from .core.report import AzanisoWarning as AzanisoWarning
from .core.table import Table as Table
from .core.volume import Volume as Volume
from .dix.generalized import generalized_dix as generalized_dix
from .dix.interval import interval_model as interval_model
from .medium.effective import exact_effective as exact_effective
from .modelling.angle_gathers import model_angle_gathers as model_angle_gathers
from .modelling.presets import preset as preset
from .modelling.spiral import spiral_geometry as spiral_geometry
from .moveout.extraction import fit_effective as fit_effective
from .moveout.flatten import flatten_gathers as flatten_gathers
from .moveout.prediction import predict_picks as predict_picks
from .picking.poisson import pick_moveout as pick_moveout
from .plots.dispatch import plot as plot
from .reports.comparison import compare_tables as compare_tables
from .rsf.files import read as read
from .rsf.files import read_table as read_table
from .rsf.files import write as write

__version__: str
