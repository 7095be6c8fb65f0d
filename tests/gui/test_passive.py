def test_the_passive_receiver_hides_what_it_has_no_use_for_and_keeps_it(launch):
    user = launch("fig6", "releases=5", "molecules=500")
    fields, first = user.window.parameters.fields, user.scenario
    assert fields["passive"].isHidden()
    user.bench.document.edit(first.replace(passive=True), "passive")
    user.wait_until_done()
    assert all(fields[name].isHidden() for name in ("kf", "kb", "receptors", "occupancy", "method"))
    assert user.plot.page.charts[0].y_label == "Molecules inside"
    user.go_to_frame(100)
    assert " inside" in user.window.playback_bar.counts.text()
    fields["passive"].editor.click()
    assert user.scenario == first
    assert not fields["kf"].isHidden()


def test_a_sweep_over_kinds_of_receiver_has_no_dose_tab(launch):
    names = launch("receivers", "releases=5", "molecules=500").tab_titles
    assert "Sweep" in names
    assert "Dose" not in names


def test_two_passive_receivers_in_a_drift_and_then_two_that_bind(launch):
    user = launch("fig6", "releases=5", "molecules=500", "passive=true", "second.z=-3")
    user.type("velocity", "2")
    user.wait_until_done()
    assert user.series("second").y.max() > 1
    user.go_to_frame(100)
    assert " in other cells" in user.window.playback_bar.counts.text()
    user.window.parameters.fields["passive"].editor.click()
    assert (user.scenario.passive, user.scenario.flow) == (False, "uniform")
