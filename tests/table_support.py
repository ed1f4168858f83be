"""Tables in files, and instances in a few words."""

from pathlib import Path

from openpyxl import Workbook

import jobprp_milp as jp

PLAIN = {"aisles": 6, "cells": 20, "capacity": 500}


def save(name, text, encoding="utf-8"):
    """A file in the working folder, with a row for each part between slashes and spaces."""
    Path(name).write_bytes(text.replace(" / ", "\n").encode(encoding))
    return name


def read(text, **options):
    """The instance of a table, in a plain block unless the options say otherwise."""
    described = options.keys() & {"layout", "matrix"}
    return jp.read(save("lines.csv", text), **({"capacity": 500} if described else PLAIN) | options)


def book_of(**sheets):
    book = Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return book


def spots(instance):
    """Each order's lines as `aisle-position`, both from 1."""
    cells = len(instance.layout.cells)
    return {
        order.id: " ".join(
            f"{one.place // cells + 1}-{one.place % cells + 1}" for one in order.lines
        )
        for order in instance.orders
    }


def loads(instance):
    return {order.id: order.load for order in instance.orders}


def names(instance):
    return [line.location for order in instance.orders for line in order.lines]
