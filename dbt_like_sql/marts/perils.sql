select {{ columns(source('perils')) }}
from {{ source('perils') }}
