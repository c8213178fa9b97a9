select {{ columns(source('severity_parameters')) }}
from {{ source('severity_parameters') }}
