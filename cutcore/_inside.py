"""All that the server and the Python client take from the library's inside. It is no public interface."""

from ._cli.deliver import Delivery, output_flags
from ._cli.flags import FILE, load_order, load_plan, order_flags, search_flags
from ._cli.live import LiveLine
from ._cli.terminal import NO_PLAN, BadInput, emit, remark
from ._events import Kind, Objective, Status, Stop, relative_gap
from ._exact import micro, plain
from ._fields import MAX_NUMBER, brief
from ._formats.labels import printable
from ._formats.rack import render_rack
from ._formats.read.orders import order_from_source
from ._formats.read.preview import preview
from ._formats.read.source import Source
from ._formats.schema import order_schema
from ._formats.settings import Setting, order_settings, settings_of
from ._formats.write.cutsheet import page_foot, pattern_cards, plan_head, stack_sections, stylesheet
from ._formats.write.output import LABEL_MEDIA_TYPES, PLAN_MEDIA_TYPES, render, render_labels
from ._formats.write.report import SEARCHING, Origin, Report
from ._formats.write.summary import Summary
from ._formats.write.tags import tags_in_words
from ._formats.write.text import table
from ._formats.write.wording import allows_shortage, figure, measure_name, sides_text, unit_of
from ._host import usable_cores
from ._options import Options
from ._order import MAX_ITEMS, MAX_NOTES, MAX_STOCKS, cautions_of, limits_runs, with_notes
from ._plan import PlanLike
from ._remaining import counts_of, less, speaks_of_stacks, started_after
from ._solver import first_result
from ._stream import checked_options
from ._values import growable
from ._verify import Verifier, pieces_of
from ._warm import begin_warm_up
from ._wire import plans
from ._wire.events import event_from_wire, event_to_wire, result_from_wire, result_to_wire
from ._wire.fields import constant, optional, refuse_unknown, word
from ._wire.orders import order_from_wire, order_to_wire

__all__ = [
    "FILE",
    "LABEL_MEDIA_TYPES",
    "MAX_ITEMS",
    "MAX_NOTES",
    "MAX_NUMBER",
    "MAX_STOCKS",
    "NO_PLAN",
    "PLAN_MEDIA_TYPES",
    "SEARCHING",
    "BadInput",
    "Delivery",
    "Kind",
    "LiveLine",
    "Objective",
    "Options",
    "Origin",
    "PlanLike",
    "Report",
    "Setting",
    "Source",
    "Status",
    "Stop",
    "Summary",
    "Verifier",
    "allows_shortage",
    "begin_warm_up",
    "brief",
    "cautions_of",
    "checked_options",
    "constant",
    "counts_of",
    "emit",
    "event_from_wire",
    "event_to_wire",
    "figure",
    "first_result",
    "growable",
    "less",
    "limits_runs",
    "load_order",
    "load_plan",
    "measure_name",
    "micro",
    "optional",
    "order_flags",
    "order_from_source",
    "order_from_wire",
    "order_schema",
    "order_settings",
    "order_to_wire",
    "output_flags",
    "page_foot",
    "pattern_cards",
    "pieces_of",
    "plain",
    "plan_head",
    "plans",
    "preview",
    "printable",
    "refuse_unknown",
    "relative_gap",
    "remark",
    "render",
    "render_labels",
    "render_rack",
    "result_from_wire",
    "result_to_wire",
    "search_flags",
    "settings_of",
    "sides_text",
    "speaks_of_stacks",
    "stack_sections",
    "started_after",
    "stylesheet",
    "table",
    "tags_in_words",
    "unit_of",
    "usable_cores",
    "with_notes",
    "word",
]
