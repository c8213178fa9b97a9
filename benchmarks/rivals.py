"""LightGBM on claim histories, and GPBoost, each tuned within the training rows of a split.

Both start from the plain GLM as an offset, and run on one thread. LightGBM's design and its grid of
settings are those that did best on Wisconsin's tests, which errs in its favour there.
"""

from collections.abc import Callable
from functools import partial
from itertools import product

import gpboost
import lightgbm
import numpy as np
import pandas as pd
from splits import NEXT_PERIOD, Split, deviance, folds

_COMMON = {"num_threads": 1, "seed": 0, "deterministic": True, "verbose": -1}
_TREES = ({"num_leaves": 4, "lambda_l2": 1}, {"num_leaves": 16, "lambda_l2": 100})
_HEAD_STARTS = (0, 0.5)
"""Powers of the customer's claims ratio that LightGBM may have in its offset."""
_LAGS = (1, 2, 3)
_GPBOOST_LEAVES = (4, 16)
_GPBOOST_ROUNDS = (0, 5, 10, 20, 40)

Predictor = Callable[[pd.DataFrame], np.ndarray]
"""Gives the logarithm of some rows' expected claims, without random effects."""


def predict_lightgbm(split: Split) -> np.ndarray:
    """The held-out claims, from Poisson trees on the factors and the customer's claim history.

    The products share one model of the next period. A hidden product has a model of its own.
    """
    rows = pd.concat([split.training, split.held_out], ignore_index=True)
    rows["is_training"] = rows.index < len(split.training)
    rows["weight"] = split.weights(rows[rows["is_training"]])
    if split.test == NEXT_PERIOD:
        history, parts = _earlier_years(rows, split.training), [rows]
    else:
        history, parts = _other_products(rows), [part for _, part in rows.groupby("product")]
    features = _factors(rows, split.factors).join(history)
    ratio = history["same_ratio" if split.test == NEXT_PERIOD else "others_ratio"]
    predicted = [_tuned_trees(part, features.loc[part.index], ratio[part.index]) for part in parts]
    return pd.concat(predicted).sort_index().to_numpy()


def _tuned_trees(rows: pd.DataFrame, features: pd.DataFrame, log_ratio: pd.Series) -> pd.Series:
    """Predict the rows that are not for training. Three folds of customers choose the settings."""
    is_training = rows["is_training"]
    training = rows[is_training]
    fold = folds(training, "tuning", 3).to_numpy()
    inner = [(np.flatnonzero(fold != k), np.flatnonzero(fold == k)) for k in range(3)]
    trials = []
    for trees, power in product(_TREES, _HEAD_STARTS):
        offset = np.log(rows["a_priori"]) + power * log_ratio
        settings = _COMMON | trees | {"objective": "poisson", "learning_rate": 0.1, "max_bin": 63}
        settings |= {"extra_trees": True, "feature_fraction": 0.8}
        if not power:  # a worse history may then never lower the prediction
            settings["monotone_constraints"] = [int(name.endswith("_ratio")) for name in features]
        dataset = lightgbm.Dataset(
            features[is_training],
            training["claim_count"],
            weight=training["weight"],
            init_score=offset[is_training],
        )
        stop = lightgbm.early_stopping(50, verbose=False)
        found = lightgbm.cv(settings, dataset, 1000, folds=inner, callbacks=[stop])
        losses = found["valid poisson-mean"]
        trials.append((losses[-1], len(losses), settings, dataset, offset))
    _, rounds, settings, dataset, offset = min(trials, key=lambda trial: trial[0])
    model = lightgbm.train(settings, dataset, rounds)
    return np.exp(offset[~is_training]) * model.predict(features[~is_training], num_threads=1)


def _factors(rows: pd.DataFrame, names: list[str]) -> pd.DataFrame:
    """The product, year, factors and a priori claims, with an indicator for each level."""
    columns = pd.get_dummies(rows[["product", "year", "exposure", *names]], dtype=float)
    return columns.assign(a_priori_rate=np.log(rows["a_priori"] / rows["exposure"]))


def _earlier_years(rows: pd.DataFrame, known: pd.DataFrame) -> pd.DataFrame:
    """For each row, what is known of the customer's years before it: in all, and the latest."""
    pairs = rows[["customer_id", "product", "year"]].reset_index(names="row")
    pairs = pairs.merge(known, on="customer_id", suffixes=("_wanted", ""))
    pairs = pairs[pairs["year"] < pairs["year_wanted"]]
    lag, is_same = pairs["year_wanted"] - pairs["year"], pairs["product_wanted"] == pairs["product"]
    fading = pairs.assign(**{name: pairs[name] * 0.7**lag for name in ("claim_count", "a_priori")})
    parts = {"same": pairs[is_same], "same_faded": fading[is_same]}
    parts |= {f"same_lag_{years}": pairs[is_same & (lag == years)] for years in _LAGS}
    parts |= {"others": pairs[~is_same], "others_faded": fading[~is_same]}
    parts |= dict(iter(pairs[~is_same].groupby("product")))
    return _summarised(parts, rows.index)


def _other_products(rows: pd.DataFrame) -> pd.DataFrame:
    """For each row, the customer's other products: together, and one by one."""
    pairs = rows[["customer_id", "product"]].reset_index(names="row")
    pairs = pairs.merge(rows, on="customer_id", suffixes=("_wanted", ""))
    pairs = pairs[pairs["product_wanted"] != pairs["product"]]
    return _summarised({"others": pairs, **dict(iter(pairs.groupby("product")))}, rows.index)


def _summarised(parts: dict[str, pd.DataFrame], index: pd.Index) -> pd.DataFrame:
    """Each part's claims, a priori claims and their smoothed ratio. A row without any has none."""
    columns = {}
    for name, pairs in parts.items():
        sums = pairs.groupby("row")[["claim_count", "a_priori"]].sum().reindex(index, fill_value=0)
        claims, expected = sums["claim_count"], sums["a_priori"]
        columns |= {f"{name}_claims": claims, f"{name}_expected": expected}
        columns[f"{name}_ratio"] = np.log((claims + 1) / (expected + 1))
    return pd.DataFrame(columns)


def predict_gpboost(split: Split) -> np.ndarray:
    """The held-out claims, from Poisson trees on the factors beside two random effects.

    One effect is the customer's, and one is theirs on a product. Each has one variance for all
    products, which suits a book of unlike ones badly. The same test within the training rows
    chooses the trees' size and number.
    """
    inner = split.inner()
    weights, losses = inner.weights(inner.held_out), {}
    for leaves in _GPBOOST_LEAVES:
        boosted = _boost(inner, leaves, max(_GPBOOST_ROUNDS))
        for rounds in _GPBOOST_ROUNDS:
            predicted = _posterior_mean(inner, partial(boosted, rounds=rounds))
            losses[leaves, rounds] = weights @ deviance(inner.held_out, predicted)
    leaves, rounds = min(losses, key=losses.__getitem__)
    return _posterior_mean(split, partial(_boost(split, leaves, rounds), rounds=rounds))


def _boost(split: Split, leaves: int, most_rounds: int) -> Callable[..., np.ndarray]:
    """Boost from a mixed model in which each product rescales the logarithm of the GLM's rate.

    The trees are grown at that model's variances, which `_posterior_mean` then estimates anew.
    """
    training = split.training
    columns = _factors(training, split.factors).columns

    def features(rows: pd.DataFrame) -> pd.DataFrame:
        return _factors(rows, split.factors).reindex(columns=columns, fill_value=0.0)

    def linear_terms(rows: pd.DataFrame) -> np.ndarray:
        table = features(rows)
        products = table.filter(regex="^product_").to_numpy()
        return np.hstack([products, products * table[["a_priori_rate"]].to_numpy()])

    def start(rows: pd.DataFrame) -> np.ndarray:
        return np.log(rows["a_priori"].to_numpy()) + linear_terms(rows) @ slopes

    claims, mixed = training["claim_count"].to_numpy(float), _mixed_model(training)
    mixed.fit(claims, linear_terms(training), offset=np.log(training["a_priori"].to_numpy()))
    slopes = mixed.get_coef().to_numpy().ravel()
    settings = _COMMON | {"learning_rate": 0.25, "line_search_step_length": True}
    settings |= {"num_leaves": leaves, "min_data_in_leaf": 100, "boost_from_average": False}
    dataset = gpboost.Dataset(features(training), claims, init_score=start(training))
    effects = _mixed_model(training)
    effects.set_optim_params({"init_cov_pars": mixed.get_cov_pars().to_numpy().ravel()})
    trees = gpboost.train(
        settings, dataset, max(most_rounds, 1), effects, train_gp_model_cov_pars=False
    )

    def predictor(rows: pd.DataFrame, rounds: int) -> np.ndarray:
        if not rounds:
            return start(rows)
        options = {"ignore_gp_model": True, "pred_latent": True, "num_threads": 1}
        return start(rows) + trees.predict(features(rows), num_iteration=rounds, **options)

    return predictor


def _posterior_mean(split: Split, predictor: Predictor) -> np.ndarray:
    """The held-out claims, given the history that each row may use."""
    training, known, wanted = split.training, split.training, split.held_out
    fitted = _mixed_model(training)
    fitted.fit(training["claim_count"].to_numpy(float), offset=predictor(training))
    if split.test != NEXT_PERIOD:
        # Each hidden product gets a copy of its customer, who holds the other products alone.
        copies = wanted["customer_id"] + " without " + wanted["product"]
        hidden = wanted[["customer_id"]].assign(copy=copies, hidden=wanted["product"])
        known = hidden.merge(wanted).query("product != hidden")
        known, wanted = known.assign(customer_id=known["copy"]), wanted.assign(customer_id=copies)
    found = _mixed_model(known).predict(
        y=known["claim_count"].to_numpy(float),
        cov_pars=fitted.get_cov_pars().to_numpy().ravel(),
        group_data_pred=_groups(wanted),
        offset=predictor(known),
        offset_pred=predictor(wanted),
    )
    return found["mu"]


def _mixed_model(rows: pd.DataFrame) -> gpboost.GPModel:
    return gpboost.GPModel(
        likelihood="poisson",
        group_data=_groups(rows),
        matrix_inversion_method="cholesky",
        num_parallel_threads=1,
    )


def _groups(rows: pd.DataFrame) -> np.ndarray:
    """The levels of the random effects. With one product, the customer's is the only one."""
    customer = rows["customer_id"]
    if rows["product"].nunique() == 1:
        return customer.to_numpy(str)
    return np.column_stack([customer, customer + " on " + rows["product"]]).astype(str)
