"""The ledger of a line of jobs: its whole order, and what the floor has made of it.

A line is a job with its predecessors and successors. This package holds the rules alone; `_jobs` stores and serves.

    accounts   the ledger, with an account for each item and stock that the line has ever had
    reports    enters what the floor reports
    matching   finds the account of each row in a changed order
    revision   moves the ledger to a changed order
    changes    says in words what a revision changes
"""

from .accounts import SIDES, UNKNOWN_SHAPE, Account, Entry, Keys, Ledger, Progress, Shape, Side, labels_of
from .changes import Changes, changes_between, predecessors_of
from .reports import FloorReport, check_report, enter_report, pattern_counts
from .revision import Question, revise

__all__ = [
    "SIDES",
    "UNKNOWN_SHAPE",
    "Account",
    "Changes",
    "Entry",
    "FloorReport",
    "Keys",
    "Ledger",
    "Progress",
    "Question",
    "Shape",
    "Side",
    "changes_between",
    "check_report",
    "enter_report",
    "labels_of",
    "pattern_counts",
    "predecessors_of",
    "revise",
]
