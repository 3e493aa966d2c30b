"""The form's fields for the settings that the page does not lay out itself. They follow from the model."""

from html import escape

from cutcore._inside import Setting, order_settings

_HEADINGS = {("linear", "sheets"): "Any order", ("linear",): "Bars and rolls", ("sheets",): "Sheets"}
_KEYBOARDS = {"size": "decimal", "price": "decimal", "count": "numeric"}


def with_settings(page: str) -> str:
    """The page with a field for each setting that it lacks."""
    lacking = [setting for setting in order_settings() if f' name="{setting.name}"' not in page]
    parts = []
    for kinds, heading in _HEADINGS.items():
        if fields := [_field(setting) for setting in lacking if setting.kinds == kinds]:
            parts += [f'<h3 class="wide">{heading}</h3>', *fields]
    return page.replace("<!-- settings -->", "\n".join(parts))


def _field(setting: Setting) -> str:
    name, words, title = setting.name, setting.name.replace("_", " ").capitalize(), escape(setting.meaning)
    if setting.type == "switch":
        return f'<label class="check" title="{title}"><input name="{name}" type="checkbox" value="true">{words}</label>'
    if setting.choices:
        options = "".join(f"<option>{escape(choice)}" for choice in setting.choices)
        return f'<label title="{title}">{words}<select name="{name}"><option value="">{options}</select></label>'
    keyboard = _KEYBOARDS.get(setting.type, "text")
    return f'<label title="{title}">{words}<input name="{name}" inputmode="{keyboard}"></label>'
