"""The regression's results as JUnit XML, for users' own CI."""

from xml.etree import ElementTree


def junit_xml(suite: str, outcomes: dict[str, str | None]) -> str:
    """`outcomes` maps each test to its failure message, or to None if it passed."""
    failures = sum(message is not None for message in outcomes.values())
    root = ElementTree.Element("testsuites")
    counts = {"tests": str(len(outcomes)), "failures": str(failures)}
    cases = ElementTree.SubElement(root, "testsuite", counts, name=suite)
    for name, message in outcomes.items():
        case = ElementTree.SubElement(cases, "testcase", classname=suite, name=name)
        if message is not None:
            printable = "".join(letter for letter in message if letter.isprintable())
            ElementTree.SubElement(case, "failure", message=printable)
    ElementTree.indent(root)
    return ElementTree.tostring(root, encoding="unicode", xml_declaration=True) + "\n"
