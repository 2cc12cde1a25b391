from kriging_toolbox.core.base.naming import unique_names


def test_names_differ_from_each_other_and_from_those_taken_in_any_case():
    assert unique_names(["Zn", "zn", "fid", "zn_2"], ["FID"]) == ["Zn", "zn_2", "fid_2", "zn_2_2"]
