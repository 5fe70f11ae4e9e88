import pytest

from merit_db import InputError, read_trial_data


def test_the_cdisc_efficacy_population_flag_is_not_taken_for_a_response(tmp_path):
    path = tmp_path / "adsl.csv"
    path.write_text("USUBJID,dose,toxicity,EFFFL\n1,10,Y,Y\n2,20,N,Y\n")
    with pytest.raises(InputError) as raised:
        read_trial_data(path)
    assert raised.value.field == "eff_column"
