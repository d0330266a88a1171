"""Reads a report's HTML."""

from html.parser import HTMLParser


class Page(HTMLParser):
    def __init__(self, result, folder):
        super().__init__()
        self.elements, self.texts = [], []
        result.write_html(folder / "report.html")
        self.source = (folder / "report.html").read_text(encoding="utf-8")
        self.feed(self.source)

    def handle_starttag(self, tag, attributes):
        self.elements.append({"tag": tag, **dict(attributes)})

    def handle_data(self, data):
        self.texts.append(data)

    def having(self, key, value):
        return [element for element in self.elements if element.get(key) == value]
