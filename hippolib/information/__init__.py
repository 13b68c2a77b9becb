"""Information about position, from counts, from firing rates or from a recording.

Places are numbered from 0. Rates have a row for each event and a column for each unit, templates a
row for each place, and a localisation matrix a row for each actual place and a column for each
decoded one. Information is in bits unless ``unit="nats"``. Equation numbers are those of Cerasti
and Treves.
"""

from hippolib.information._counts import (
    Information,
    displacement_counts,
    localisation_matrix,
    mutual_information,
    reduced_information,
)
from hippolib.information._decoding import decode_nearest, templates
from hippolib.information._recording import Decoding, Recording, SpatialInformation
from hippolib.information._saturation import Saturation, fit_saturation

__all__ = [
    "Decoding",
    "Information",
    "Recording",
    "Saturation",
    "SpatialInformation",
    "decode_nearest",
    "displacement_counts",
    "fit_saturation",
    "localisation_matrix",
    "mutual_information",
    "reduced_information",
    "templates",
]
