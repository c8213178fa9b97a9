import pandas as pd

from crosscred.core import Month, UnderPresentIds


class OneRelease:
    def read(self, month, table, columns):
        return pd.DataFrame({"customer_id": list("ABAC"), "product": list("xxyx")})


def test_an_earlier_table_takes_the_present_ids_and_keeps_its_key():
    merged_ids = pd.DataFrame({"former_id": ["A"], "customer_id": ["B"]})
    rows = UnderPresentIds(OneRelease(), merged_ids).read(Month(2024, 1), "campaign")
    assert rows["customer_id"].tolist() == list("ABBC")
