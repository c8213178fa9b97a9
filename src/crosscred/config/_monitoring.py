"""The keys that say when a finding becomes an alert."""

from crosscred.config._section import Section


class MonitoringSettings(Section):
    """`[monitoring]`: the thresholds of the alerts."""
