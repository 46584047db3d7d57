"""A run as one self-contained page: no script, no request, every user's name escaped."""

from collections.abc import Sequence

from galbb import __version__
from galbb.options import SPECS
from galbb.report.boxmap import box_map
from galbb.report.charts import convergence, technique_times, text
from galbb.report.document import Facts, Headline, Paragraph, Part, Table
from galbb.report.enclosure import enclosure
from galbb.report.summary import Outcome, scope, summary
from galbb.report.terms import TERMS, terms
from galbb.result import Progress

MOST_ROWS = 2000
STYLE = """
:root { color-scheme: light dark; --ink: #1d2329; --soft: #5b6670; --rule: #d9dee3;
  --paper: #fff; --good: #00795a; --warning: #a85400; }
@media (prefers-color-scheme: dark) { :root { --ink: #e3e7ea; --soft: #a0abb4; --rule: #39424a;
  --paper: #161a1e; --good: #4fd1a8; --warning: #f0a850; } }
body { font: 15px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--paper);
  max-width: 62rem; margin: 1.5rem auto; padding: 0 1.25rem; }
h1, p, dd { overflow-wrap: anywhere; }
h1 { font-size: 1.45rem; margin: 0 0 .5rem; }
h2 { font-size: 1rem; margin: 0 0 .4rem; }
p { margin: .3rem 0; }
.good { color: var(--good); } .warning { color: var(--warning); }
dl { display: flex; flex-wrap: wrap; gap: .5rem 1.3rem; margin: 1rem 0; padding: .7rem 0;
  border-block: 1px solid var(--rule); }
dt, th, figcaption, footer { color: var(--soft); font-size: .85rem; font-weight: normal; }
dd { margin: 0; font-size: .9rem; }
dt[title] { text-decoration: underline dotted; cursor: help; }
.terms { display: grid; grid-template-columns: max-content 1fr; gap: .2rem 1rem; margin-top: 0; }
.enclosure { max-width: 44rem; margin-top: 1rem; }
.enclosure rect { fill: var(--rule); } .enclosure .held { fill: var(--good); opacity: .45; }
svg .end { fill: var(--ink); font-size: 13px; }
.columns { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(26rem, 100%), 1fr));
  gap: 0 2rem; }
figure, section { margin: 0 0 1.4rem; }
.scroll { max-height: 28rem; overflow: auto; }
table { border-collapse: collapse; width: 100%; font-size: .9rem;
  font-variant-numeric: tabular-nums; }
th, td { padding: .15rem .45rem; text-align: right; border-bottom: 1px solid var(--rule);
  white-space: nowrap; }
th { position: sticky; top: 0; background: var(--paper); }
.words { text-align: left; }
figcaption span { margin-right: .7rem; white-space: nowrap; }
figcaption i { display: inline-block; width: .7em; height: .7em; margin-right: .3em; }
svg { display: block; width: 100%; } svg text { font-size: 11px; fill: var(--soft); }
.frame, .contour, .edge, .line { fill: none; }
.frame { stroke: var(--soft); } .line { stroke-width: 2; }
.contour { stroke: var(--ink); stroke-width: .6; opacity: .55; }
.edge { stroke: var(--ink); stroke-width: 1.8; stroke-linecap: round; }
.boxes { fill-opacity: .22; stroke-width: .7; }
.best { fill: #d7191c; stroke: var(--paper); stroke-width: 1.5; }
"""


def page(outcome: Outcome) -> str:
    parts = summary(outcome, stats=True)
    tables = [part for part in (*parts, _options_table(outcome)) if isinstance(part, Table)]
    opening = "".join(_html(part) for part in parts if not isinstance(part, Table))
    if outcome.result.conflict:
        opening += _html(tables.pop(0))  # it is the answer, so it goes before the charts
    body = (
        f'{opening}{enclosure(outcome)}<div class="columns">{_figures(outcome)}</div>\n'
        f'<div class="columns">{"".join(map(_html, tables))}</div>\n'
    )
    return f"""<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{text(outcome.name)}: {outcome.result.status}</title>
<style>{STYLE}</style>
</head>
<body>
{body}{_terms(parts, scope(outcome.result))}
<footer>galbb {__version__}</footer>
</body>
</html>
"""


def _figures(outcome: Outcome) -> str:
    result = outcome.result
    end = Progress(result.seconds, result.nodes, 0, result.objective, result.bound)
    charts = convergence([*result.trace.history, end]) + technique_times(result.trace.tallies)
    boxes = box_map(outcome.problem, result) if outcome.problem else ""
    return f"{boxes}<div>{charts}</div>" if boxes else charts


def _options_table(outcome: Outcome) -> Table:
    settings = {n: getattr(outcome.options, n) for n, spec in SPECS.items() if not spec.is_output}
    rows = [(name, str(value)) for name, value in settings.items() if value is not None]
    return Table("Options", ("option", "value"), rows)


def _terms(parts: list[Part], where: str) -> str:
    entries = (f"<dt>{text(term)}</dt><dd>{text(meaning)}</dd>\n" for term, meaning in terms(parts))
    note = f"<p>On this page, all of them refer to the model{where}.</p>" if where else ""
    return f'<section><h2>Terms</h2>{note}<dl class="terms">{"".join(entries)}</dl></section>'


def _html(part: Part) -> str:
    if isinstance(part, Headline):
        tag = "h2" if part.tone == "neutral" else "h1"
        return f'<{tag} class="{part.tone}">{text(part.text)}</{tag}>\n'
    if isinstance(part, Paragraph):
        return f"<p>{text(part.text)}</p>\n"
    if isinstance(part, Facts):
        pairs = (f"<div><dt{_tip(k)}>{text(k)}</dt><dd>{text(v)}</dd></div>" for k, v in part.pairs)
        return f"<dl>{''.join(pairs)}</dl>\n"
    return _table(part.first(MOST_ROWS))


def _tip(term: str) -> str:
    return f' title="{text(TERMS[term])}"' if term in TERMS else ""


def _table(table: Table) -> str:
    def row(tag: str, cells: Sequence[str]) -> str:
        openings = [f'<{tag} class="words">'] * table.text_columns + [f"<{tag}>"] * len(cells)
        marked = (f"{o}{text(cell)}</{tag}>" for o, cell in zip(openings, cells, strict=False))
        return f"<tr>{''.join(marked)}</tr>\n"

    body = "".join(row("td", cells) for cells in table.rows)
    more = f"<p>... and {table.omitted:,} more</p>" if table.omitted else ""
    return (
        f'<section><h2>{text(table.title)}</h2><div class="scroll"><table>'
        f"<thead>{row('th', table.columns)}</thead><tbody>{body}</tbody>"
        f"</table></div>{more}</section>\n"
    )
