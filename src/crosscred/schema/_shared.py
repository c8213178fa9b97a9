"""Columns that the tables of several stages have."""

from crosscred.schema._column import Column

CUSTOMER_ID = Column("customer_id", "text", "The customer. Ids are text: 007 is not 7.")
PRODUCT = Column("product", "text", "The product, such as motor.")
PERIOD_END = Column("period_end", "date", "The last day of the twelve-month period.")
EXPOSURE = Column("exposure", "double", "Years of cover.", minimum=0)
CLAIM_COUNT = Column("claim_count", "integer", "The number of claims.", minimum=0)
CLAIM_AMOUNT = Column("claim_amount", "double", "The total cost of those claims.")
PREMIUM = Column("premium", "double", "The annual premium.", minimum=0)
EXPECTED_CLAIMS = Column(
    "expected_claims",
    "double",
    "The a priori number of claims. The prediction is this times the risk profile.",
    minimum=0,
)
RISK_PROFILE = Column(
    "risk_profile",
    "double",
    "The customer's claim frequency in the next twelve months, as a multiple of the a priori one.",
    minimum=0,
)
RISK_PROFILE_SD = Column(
    "risk_profile_sd", "double", "The standard deviation of the risk profile's error.", minimum=0
)
MODEL = Column("model", "text", "The model of hidden risk.")
CHANNEL = Column("channel", "text", "The way in which the customer is reached, such as phone.")
CUSTOMERS = Column("customers", "integer", "The number of customers.", minimum=0)
VALUE = Column("value", "double", "The figure.")
STANDARD_ERROR = Column("standard_error", "double", "The estimate's standard error.", minimum=0)
