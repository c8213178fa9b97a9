"""Real books are lumpy, and must still go out."""

import shutil

import pandas as pd
import pytest

from support.projects import compute

OWN_SOURCES = ["doubled_rows", "fit_by_period", "signal_by_period"]
STATIC = '[credibility]\nmodel = "static"\n[backtests]\nmodels = ["static"]\n'


@pytest.mark.slow
@pytest.mark.parametrize("month", ["2007-12", "2010-12"])
def test_wisconsin_raises_no_alert_on_its_feed_or_periods(tmp_path, public_data, month):
    shutil.copytree(public_data / "wisconsin", tmp_path / "data")
    (tmp_path / "crosscred.toml").write_text(STATIC)
    computed = compute(tmp_path, month, *OWN_SOURCES)
    assert computed["fit_by_period"].query("product == 'building'")["dispersion"].max() > 20
    alerts = {finding.check_name for finding in computed.findings if finding.level != "assumption"}
    assert alerts <= {"scores_off_level"}  # the backtests' verdict on a fit without any factor


@pytest.mark.slow
def test_the_french_panel_raises_no_alert_on_its_feed_or_periods(tmp_path, public_data):
    names = {"IDpol": "customer_id", "Year": "year", "NbClaim": "claim_count", "Expo": "exposure"}
    panel = pd.read_csv(public_data / "french_motor_panel.csv.gz").rename(columns=names)
    (tmp_path / "data").mkdir()
    panel.assign(product="motor").to_parquet(tmp_path / "data" / "experience.parquet")
    (tmp_path / "crosscred.toml").write_text(STATIC)
    computed = compute(tmp_path, "2007-12", *OWN_SOURCES)
    assert len(computed["fit_by_period"]) == 9
    alerts = [finding.check_name for finding in computed.findings if finding.level != "assumption"]
    assert alerts == ["backtest_skipped"]  # it has one product
