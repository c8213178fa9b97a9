"""The tables of territories, and of the overlap between factors."""

from dataclasses import replace

from crosscred.schema._column import Column
from crosscred.schema._shared import CLAIM_COUNT, CUSTOMER_ID, EXPECTED_CLAIMS, EXPOSURE, PRODUCT
from crosscred.schema._sources import LATITUDE, LONGITUDE, POSTCODE
from crosscred.schema._table import Table

_ZONE = Column("zone", "integer", "The band of smoothed residuals, from 1 for the lowest.", 1)
_CLAIMS = (
    EXPOSURE,
    CLAIM_COUNT,
    replace(EXPECTED_CLAIMS, description="The a priori number of claims, without territory."),
)

TABLES = (
    Table(
        name="territories",
        grain="One product and postcode.",
        key=(PRODUCT, POSTCODE),
        values=(
            LATITUDE.or_blank,
            LONGITUDE.or_blank,
            *_CLAIMS,
            Column("residual", "double", "Claims over expected claims, if any.", 0).or_blank,
            Column("smoothed_residual", "double", "That, blended with the neighbours'.", 0),
            _ZONE,
        ),
    ),
    Table(
        name="territory_parameters",
        grain="One product.",
        key=(PRODUCT,),
        values=(
            Column("zones", "integer", "How many zones it has; 1 if there is no pattern.", 1),
            Column("distance_function", "text", "power, offset_power or exponential.").or_blank,
            Column("decay", "double", "n in the distance function.", 0).or_blank,
            Column("offset_distance", "double", "b in offset_power, in kilometres.", 0).or_blank,
            Column("third_axis_scale", "double", "s: kilometres to a unit of the third axis.", 0),
            Column("credibility_constant", "double", "a in Z = (e / (e + a))^m, in claims.", 0),
            Column("credibility_power", "double", "m in the same.", 0),
            Column("held_out_gain", "double", "The fall in held-out claims' Poisson deviance."),
        ),
    ),
    Table(
        name="held_out_zones",
        grain="One fold of the customers in a postcode, zoned without their own claims.",
        key=(PRODUCT, POSTCODE, Column("fold", "integer", "A tenth of the customers.", 0)),
        values=(*_CLAIMS, _ZONE),
    ),
    Table(
        name="homes",
        grain="One customer whose postcode is known on the month's last day.",
        key=(CUSTOMER_ID,),
        values=(POSTCODE,),
    ),
    Table(
        name="factor_associations",
        grain="One pair of a product's rating factors.",
        values=(
            PRODUCT,
            Column("factor", "text", "A rating factor."),
            Column("other_factor", "text", "One that is listed after it."),
            Column(
                "cramers_v", "double", "Their overlap, from 0 to 1. Blank for a constant.", 0, 1
            ).or_blank,
        ),
    ),
)
