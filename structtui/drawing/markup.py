"""HTML and SVG as element trees, so that whatever users wrote can only ever be text."""

from xml.etree.ElementTree import Element

from structtui.formatting import printable_line


def tag(name: str, /, *children: Element | str | None, **attributes: str | float) -> Element:
    """An element, less what is empty. `stroke_width` is `stroke-width`, and `class_` `class`."""
    element = Element(name)
    for key, value in attributes.items():
        text = printable_line(value) if isinstance(value, str) else f"{round(value, 2):g}"
        if text:
            element.set(key.rstrip("_").replace("_", "-"), text)
    for child in children:
        if isinstance(child, Element):
            element.append(child)
        elif child and len(element):
            element[-1].tail = (element[-1].tail or "") + printable_line(child)
        elif child:
            element.text = (element.text or "") + printable_line(child)
    return element
