import codecs

import pytest

import lpso
from lpso.recipe import recipe_names, shipped_folder
from tests.driving import ROOT, finish, start

SOCIAL = "operator.pulls.social"


@pytest.fixture
def load(tmp_path):
    def load(text, name="mine.toml"):
        (tmp_path / name).write_bytes(text if isinstance(text, bytes) else text.encode())
        return lpso.load_recipe(tmp_path / name)

    return load


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("sise = 3", "sise: unknown key 'sise'; did you mean 'size'? Allowed: format, extends,"),
        ("size = 0", "size: must be a whole number from 1 to 1,000,000 or a by-dimension schedule"),
        ("size = 2.5", "size: must be a whole number"),
        ("size = true", "size: must be a whole number"),
        ("size = {kind = 'linear'}", "by-dimension schedule, not the schedule 'linear'"),
        ("update = 'syncronous'", "update: unknown value 'syncronous'; did you mean 'synchronous'"),
        ("title = 3", "title: must be text"),
        ("format = 2", "format: is 2, but this lpso reads format 1"),
        (
            "boundary = 'reflekt'",
            "boundary.kind: unknown boundary kind 'reflekt'; did you mean 'reflect'? Allowed: clip",
        ),
        ("boundary = 'ring'", "boundary.kind: 'ring' is a kind of topology, not of boundary"),
        ("boundary = 4", "boundary: must be a boundary, not 4"),
        (
            "boundary.velocity = 3",
            "boundary.velocity: must be a number from -1 to 1 or a schedule, not 3",
        ),
        ("boundary.velocity = nan", "boundary.velocity: must be a number"),
        (
            "boundary.velocity = {kind = 'linear', end = -2}",
            "boundary.velocity.end: must be a number from -1 to 1",
        ),
        ("operator.inertia = {start = 1}", "operator.inertia.kind: is missing. Allowed: "),
        ("operator.inertia = '0,7'", "operator.inertia: must be a number"),
        (
            "operator.inertai = 1",
            "operator.inertai: unknown fly setting 'inertai'; did you mean 'inertia'? Allowed:",
        ),
        ("operator = 'sometimes'", "operator.operator: is missing; it must be an operator"),
        ("operator.pulls = []", "operator.pulls: must hold 1 to 100 pulls by name"),
        (
            "operator.pulls.socail = false",
            "operator.pulls.socail: unknown key 'socail'; did you mean 'social'?",
        ),
        ("operator.pulls.socail.weight = 1", "operator.pulls.socail.exemplar: is missing"),
        ("operator.pulls.'a b'.exemplar = 'mean'", "operator.pulls.a b: needs a name of its own"),
        (f"{SOCIAL}.exemplar.pulls_holder = 1", "pulls_holder: must be true or false, not 1"),
        (
            f"{SOCIAL}.exemplar.topology = 'rng'",
            f"{SOCIAL}.exemplar.topology.kind: unknown topology kind 'rng'; did you mean 'ring'?",
        ),
        ("size = 3\nSize = 4", "size: is given twice"),
        ("size = ", "not valid TOML: Invalid value (at line 2"),
    ],
)
def test_a_mistake_is_refused_with_the_file_the_path_and_what_is_allowed(load, line, message):
    with pytest.raises(lpso.InputError, match=r"^\S+mine\.toml: ") as caught:
        load(f"extends = 'pso'\n{line}\n")
    assert message in str(caught.value)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "operator: is missing"),
        ("extends = 'glpso'", "extends: unknown recipe 'glpso'; did you mean 'gl-pso'"),
        ("extends = 'mine.toml'", "extends itself"),
        ("extends = 'absent.toml'", "absent.toml: cannot be read"),
        ("extends = 3", "extends: a recipe is a name"),
        ("extends = 'pso-dlp'\nsize = 1", "size: this recipe needs at least 2 particles, not 1"),
        ("#" * 1_000_001, "larger than the limit of 1,000,000 bytes"),
        ("operator" + ".operator" * 70 + " = 1", "nested deeper than the limit of 64"),
    ],
    ids=range(8),
)
def test_a_file_that_is_no_recipe(load, text, message):
    with pytest.raises(lpso.InputError, match=message):
        load(text)


def test_a_chain_of_extends_has_a_limit(load):
    load("extends = 'pso'", "0.toml")
    for link in range(1, 20):
        assert load(f"extends = '{link - 1}.toml'", f"{link}.toml") == lpso.load_recipe("pso")
    with pytest.raises(lpso.InputError, match="limit of 20 recipes"):
        load("extends = '19.toml'")


def test_extends_finds_a_file_beside_its_heir_and_passes_the_note_on(load):
    load("extends = 'pso-uel'\nsize = 9\n", "base.toml")
    heir, parent = (
        load("extends = 'base.toml'\noperator.inertia = 0.5"),
        lpso.load_recipe("pso-uel"),
    )
    assert heir == parent.replace({"size": 9, "operator.inertia": 0.5})
    assert (heir.title, heir.note) == ("mine", parent.note)


def test_a_size_may_follow_the_dimension(load):
    recipe = load("extends = 'pso'\nsize = {scale = 0.5}")
    assert recipe.swarm_size(31) == 15
    with pytest.raises(lpso.InputError, match="needs at least 1 particles, not 0"):
        recipe.check(1)


def test_members_may_be_listed_without_names(load):
    recipe = load("operator.kind = 'fly'\n" + "[[operator.pulls]]\nexemplar = 'mean'\n" * 2)
    assert list(recipe.operator.pulls) == ["1", "2"]


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.upper().encode(),
        lambda text: text.replace("50", "50.0").encode(),
    ],
)
def test_a_file_as_people_save_it_reads_the_same(load, saved):
    text = (shipped_folder() / "gl-pso.toml").read_text()
    assert load(saved(text)) == lpso.load_recipe("gl-pso")


@pytest.mark.parametrize("name", recipe_names())
def test_a_shipped_recipe_is_labelled_and_can_be_saved(tmp_path, name):
    recipe = lpso.load_recipe(name.upper())
    recipe.save(tmp_path / "copy.toml")
    copy = lpso.load_recipe(tmp_path / "copy.toml")
    assert copy == recipe
    assert str(copy) == str(recipe)
    assert recipe.title
    assert recipe.source


@pytest.mark.parametrize(
    ("name", "path", "state"),
    [
        (
            "slpso-genetic",
            "operator.operator.options.breed.operator.pulls.learned.exemplar",
            "held",
        ),
        ("dlp-social-master", "operator.groups.master.operator.pulls.imitation.exemplar", "picks"),
        ("gl-ring-refined", "operator.refiner", "coordinate"),
    ],
)
def test_a_hybrid_from_toml_alone_uses_its_new_part_and_finds_the_optimum(name, path, state):
    search = start(ROOT / "examples" / "recipes" / f"{name}.toml", budget=5000)
    finish(search, lambda points: ((points - 1) ** 2).sum(axis=1))
    assert getattr(search.assembly.labelled()[path], state).any()
    assert search.ledger.best_f < 1e-3


@pytest.mark.parametrize(
    "path", sorted((ROOT / "examples" / "recipes").glob("*.toml")), ids=lambda path: path.stem
)
def test_every_example_recipe_makes_progress(path):
    problem = lpso.get_problem("classic/sphere", 6)
    assert lpso.minimize(problem, recipe=path, budget=20_000, seed=1).error < 1e-2


@pytest.mark.parametrize(
    ("path", "holder", "members"),
    [
        ("operator.inertia", {"kind": "table", "of": 1}, {"values": {"ab": "random", "z": 0.5}}),
        ("operator", {"kind": "sequence"}, {"steps": {"ab": "jump", "z": "@last"}}),
    ],
)
def test_a_number_or_a_shared_name_keeps_its_place_after_a_table(path, holder, members):
    shared = {"shared.last": "bare-bones"} if "steps" in members else {}
    recipe = lpso.load_recipe("pso").replace(shared | {path: holder | members})
    read = lpso.Recipe.from_toml(recipe.to_toml())
    assert read == recipe and list(read.get(f"{path}.{next(iter(members))}")) == ["ab", "z"]
    assert str(recipe).index("─ ab") < str(recipe).index("─ z = ")
