"""Reads a page back: its words, and the numbers that its figures would draw."""

import base64
import html
import json
import re

import numpy as np

HOSTILE = '</script><img src="x" onerror="throw 1"><a href="#x">%{x}</a>&amp;'


def words(page):
    bare = re.sub(r"<(script|style)\b.*?</\1>", " ", page, flags=re.DOTALL)
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", bare)).split())


def figures(page):
    pattern = r'<figcaption>([^<]*)</figcaption><div[^>]*></div><script type="application/json">(.*?)</script>'
    return {html.unescape(title): json.loads(spec) for title, spec in re.findall(pattern, page)}


def xy(trace):
    return [np.frombuffer(base64.b64decode(trace[key]["bdata"]), "<" + trace[key]["dtype"]) for key in "xy"]


def curves(spec):
    return {trace["name"]: xy(trace) for trace in spec["data"] if "name" in trace}
