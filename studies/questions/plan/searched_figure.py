"""The chart of a plan that was searched for, and its acceptance curve and expected tests beside other plans'."""

from matplotlib.patches import Patch

from simcore.planning.result import Plan
from studies.kinds.sequential.figures import REGIONS, ChartCourse, draw_chart
from studies.presentation.figure_style import COLOURS, legend_below, line_style, panels
from studies.presentation.picture import Picture
from studies.questions.drawing import LIMIT_STYLE, chance_axis, theta_axis
from studies.questions.plan.figure import drawn_thetas, mark_points
from studies.questions.requirement import Terms


def searched_picture(found: Plan) -> Picture:
    figure, ((chart, passing, effort),) = panels(1, 3)
    figure.set_size_inches(10, 3.3)
    own = found._compared[0].course
    course = ChartCourse("", own.looks, own.accept_max, own.reject_min)
    draw_chart(chart, course, course.top)
    chart.set(xlabel="Tests so far", ylabel="Failures so far")
    handles = [Patch(color=colour) for colour in REGIONS.values()]
    labels = ["accept", "keep testing", "reject"]

    theta = drawn_thetas(found, 96)
    for place, row in enumerate(found._compared):
        style = line_style(place - 1) if place else {"color": COLOURS[-1], "linewidth": 2.2, "zorder": 1.9}
        accept, _, _, tests = row.course.outcomes(found._in_test(theta.tolist()))
        if not row.name.endswith("at once"):  # which changes no decision
            passing.plot(theta, accept, **style)
        handles += effort.plot(theta, tests, **style)
        labels.append(row.name)
    mark_points(passing, found.theta, found.p_accept)
    bad = "bad" if found.expected_cost is None else "marginal"
    for name, mark, dashes in (("good", found.theta_good, ":"), (bad, found.theta_bad, "--")):
        passing.axvline(mark, linestyle=dashes, **LIMIT_STYLE)
        handles.append(effort.axvline(mark, linestyle=dashes, **LIMIT_STYLE))
        labels.append(f"{name} product")
    for panel in (passing, effort):
        theta_axis(panel, Terms.of(found._asked), theta[-1])
    chance_axis(passing, "Chance of passing")
    effort.set(ylabel="Expected tests", ylim=(0, 1.08 * max(effort.dataLim.y1, 1)))
    legend_below(figure, handles, labels)
    caption = (
        "Left: testing goes on while the failures so far stay in the grey; the table has the exact limits. "
        "Middle: the chance that a product passes. Right: the tests that it takes on average."
    )
    return Picture("best-plan", caption, figure)
