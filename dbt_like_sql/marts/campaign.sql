with offers as (
    select
        *,
        cast(round(100 * (risk_profile - 1)) as bigint) as percent_more_claims,
        cast(round(100 * (cost_profile - 1)) as bigint) as percent_more_cost,
        cast(cast(100 * take_up as decimal(4, 1)) as text) as percent_take_up,
        cast(cast(expected_profit as decimal(18, 2)) as text) as profit,
        cast(round(100 * discount) as bigint) as percent_off,
        cast(cast(lifetime_years as decimal(3, 1)) as text) as years
    from {{ source('campaign') }}
)

select
    {{ columns(source('campaign'), through='arm') }},
    expected_profit,
    case
        when is_required then 'Needed to reach the least number of offers. '
        when arm = 'explore' then 'Drawn by lot, to learn from. '
        else ''
    end
    || case
        when percent_more_claims < 0 then 'Should claim ' || abs(percent_more_claims) || '% less'
        when percent_more_claims > 0 then 'Should claim ' || percent_more_claims || '% more'
        else 'Should claim neither more nor less'
    end
    || ' often than their rating suggests'
    || case
        when percent_more_cost is null or percent_more_cost = percent_more_claims then ''
        when percent_more_cost < 0 then ', and cost ' || abs(percent_more_cost) || '% less'
        when percent_more_cost > 0 then ', and cost ' || percent_more_cost || '% more'
        else ', but cost no more or less'
    end
    || '; ' || percent_take_up || '% chance of a sale'
    || case when percent_off > 0 then ' with ' || percent_off || '% off' else '' end
    || coalesce('; expected profit ' || profit, '')
    || case when lifetime_years > 1 then ', counting ' || years || ' years of cover' else '' end
    || '.' as reason,
    risk_profile,
    take_up,
    contact_cost,
    max_discount,
    discount,
    month || '-' || left(md5(product || chr(31) || customer_id), 16) as offer_id,
    break_even_discount,
    take_up_without_contact,
    {{ columns(source('campaign'), after='cost_profile_sd') }}
from offers
