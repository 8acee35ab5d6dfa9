"""Reads instances from texts, through files in the current folder."""

from pathlib import Path

from teamsim.loading.instances import read_instance


def read(text, costs=None, problem=None, **options):
    Path("places.csv").write_text(text)
    if costs is not None:
        Path("costs.csv").write_text(costs)
        options["matrix"] = "costs.csv"
    return read_instance("places.csv", problem, options)


def costs_of(instance):
    return instance.viewed_costs().tolist()


def notes_of(instance):
    return "\n".join(instance.notes)
