"""Checks on the data, the fit, the drift and past scores, with the evidence for each."""

from crosscred.monitoring._counts import count_distribution
from crosscred.monitoring._doubles import find_doubles
from crosscred.monitoring._feed import measure_feed
from crosscred.monitoring._hindsight import (
    check_hindsight,
    choose_release,
    experience_since,
    judge_scores,
)
from crosscred.monitoring._levels import check_levels, fit_by_level
from crosscred.monitoring._periods import check_frequency, fit_by_period
from crosscred.monitoring._signal import check_signal, signal_by_period
from crosscred.monitoring._stability import measure_stability, score_distribution
from crosscred.monitoring._stale import check_feed
from crosscred.monitoring._thresholds import Thresholds
from crosscred.monitoring._trends import check_parameters, gather_trends, key_figures
from crosscred.monitoring._turnover import measure_turnover
from crosscred.monitoring._volumes import compare_volumes

__all__ = [
    "Thresholds",
    "check_feed",
    "check_frequency",
    "check_hindsight",
    "check_levels",
    "check_parameters",
    "check_signal",
    "choose_release",
    "compare_volumes",
    "count_distribution",
    "experience_since",
    "find_doubles",
    "fit_by_level",
    "fit_by_period",
    "gather_trends",
    "judge_scores",
    "key_figures",
    "measure_feed",
    "measure_stability",
    "measure_turnover",
    "score_distribution",
    "signal_by_period",
]
