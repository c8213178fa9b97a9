"""What each customer held and claimed, in twelve-month periods that end on a month's last day."""

from crosscred.experience._associations import associate_factors
from crosscred.experience._attributes import attributes_in_period, attributes_on
from crosscred.experience._delays import estimate_delays, reported_days
from crosscred.experience._holdings import find_holdings, mark_holdings
from crosscred.experience._observations import find_losses, observe
from crosscred.experience._periods import History
from crosscred.experience._tenure import find_earlier

__all__ = [
    "History",
    "associate_factors",
    "attributes_in_period",
    "attributes_on",
    "estimate_delays",
    "find_earlier",
    "find_holdings",
    "find_losses",
    "mark_holdings",
    "observe",
    "reported_days",
]
