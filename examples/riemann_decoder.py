"""A pyRiemann pipeline that plays the game. It needs `pip install pyriemann`.

Play a classic game to calibrate it, and name that session's folder in the environment variable CALIBRATION. Then:

    invaders play --mode classic --decoder examples/riemann_decoder.py:make
"""

import os

from pyriemann.estimation import XdawnCovariances
from pyriemann.tangentspace import TangentSpace
from sklearn.linear_model import LogisticRegression
from sklearn.pipeline import Pipeline, make_pipeline

from invaders.api import read_epochs


def make() -> Pipeline:
    epochs = read_epochs(os.environ.get("CALIBRATION", "my-session"))
    epochs.drop_channels(epochs.info["bads"])
    is_target = epochs.events[:, 2] == epochs.event_id["target"]

    pipeline = make_pipeline(XdawnCovariances(nfilter=2, estimator="lwf"), TangentSpace(), LogisticRegression())
    # The game gives its epochs in microvolts.
    pipeline.fit(epochs.get_data(units="uV"), is_target)
    # With this, the game gives the same electrodes in the same order, and refuses a cap that lacks one.
    pipeline.channels = epochs.ch_names
    return pipeline
