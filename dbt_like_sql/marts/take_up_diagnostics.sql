-- One row for each product that has been offered before.
with diagnostics as (
    select
        product, contacts, sales, auc, risk_correlation, fisher_z, p_value
    from {{ source('take_up_diagnostics') }}
)

select
    product, contacts, sales, auc, risk_correlation, fisher_z, p_value
from diagnostics
