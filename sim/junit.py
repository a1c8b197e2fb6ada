"""The results of `verify` as JUnit XML, for users' own CI."""

from collections.abc import Mapping
from xml.etree import ElementTree


def junit_xml(
    suite: str, outcomes: Mapping[str, str | None], skipped: Mapping[str, str] | None = None
) -> str:
    """`outcomes` has each test's failure, or None if it passed. `skipped` has others' reasons."""
    marks = {name: ("failure", message) for name, message in outcomes.items()}
    marks |= {name: ("skipped", reason) for name, reason in (skipped or {}).items()}
    tags = [tag for tag, message in marks.values() if message is not None]
    root = ElementTree.Element("testsuites")
    cases = ElementTree.SubElement(root, "testsuite", name=suite, tests=str(len(marks)))
    cases.attrib |= {"failures": str(tags.count("failure")), "skipped": str(tags.count("skipped"))}
    for name, (tag, message) in marks.items():
        case = ElementTree.SubElement(cases, "testcase", classname=suite, name=name)
        if message is not None:
            printable = "".join(letter for letter in message if letter.isprintable())
            ElementTree.SubElement(case, tag, message=printable)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode", xml_declaration=True) + "\n"
