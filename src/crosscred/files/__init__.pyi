from ._atomic import replacing as replacing
from ._export import check_format as check_format
from ._export import write as write
from ._remote import RemoteFile as RemoteFile
from ._remote import find_remote as find_remote
from ._remote import is_address as is_address
from ._remote import shown as shown
