"""The header, the sources and the manual name the same kinds of event."""
import re

from programs import ROOT

HEADER = (ROOT / "libstream/include/advstream/events.h").read_text()
KINDS = dict(re.findall(r'^#define (ADVS_EVENT_\w+) +"(.*?)"', HEADER, re.M))
SOURCES = "\n".join(path.read_text() for path in (ROOT / "libstream/src").rglob("*.[ch]"))
PAGES = re.findall(r"^\| \[.*\]\((.*?)#.*\) \| (.*) \|$", (ROOT / "docs/events.md").read_text(), re.M)


def test_a_constant_is_named_after_its_kind():
    assert KINDS and KINDS == {"ADVS_EVENT_" + kind.upper().replace("-", "_"): kind for kind in KINDS.values()}


def test_every_kind_that_is_posted_has_a_constant():
    literals = re.findall(r'\b(?:\w*post\w*|\w+_EVENT)\(\s*[^,;"]+,\s*"([a-z0-9-]+)",', SOURCES)
    assert set(literals) <= set(KINDS.values())


def test_every_constant_is_posted():
    assert [name for name, kind in KINDS.items() if not re.search(rf'\b{name}\b|"{kind}"', SOURCES)] == []


def test_the_manual_lists_and_explains_every_kind():
    listed = [(kind, page) for page, kinds in PAGES for kind in re.findall("`(.*?)`", kinds)]
    assert {kind for kind, _ in listed} == set(KINDS.values())
    for kind, page in listed:
        assert re.search(rf"^\|[^|]*`{kind}`", (ROOT / "docs" / page).read_text(), re.M), (kind, page)
