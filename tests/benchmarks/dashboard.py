"""How fast the page appears and follows a slider, in a real browser."""

import statistics
import time

from measuring import report
from playwright.sync_api import expect

from driving import Visit, launched, served  # isort: skip

# From the input event until every card has a new result and the browser has painted it.
_RESPONSE = """(control, value) => new Promise(resolve => {
  const all = root => [...root.querySelectorAll("*")].flatMap(
    e => e.shadowRoot ? [e, ...all(e.shadowRoot)] : [e])
  const cards = all(document).filter(e => e.matches("section.card")), form = control.closest(".column")
  const began = performance.now()
  control.value = value
  control.dispatchEvent(new Event(control.tagName == "SELECT" ? "change" : "input"))
  let seen = false
  new MutationObserver(() => { seen = true }).observe(cards[1], {attributeFilter: ["class"]})
  const check = () => {
    if (!seen || form.matches(".unanswered") || cards.some(card => card.matches(".busy")))
      return setTimeout(check, 4)
    requestAnimationFrame(() => setTimeout(() => resolve(performance.now() - began)))
  }
  check()
})"""


def first_screen(visit, url):
    began = time.perf_counter()
    visit.page.goto(url)
    visit.page.locator("tr[data-method]").first.wait_for()
    visit.page.wait_for_function("document.getElementById('loader').style.display == 'none'")
    expect(visit.page.locator(".card.busy")).to_have_count(0)
    return time.perf_counter() - began


def main():
    with served() as server, launched() as browser:
        # Without the tests' request filter, which turns the browser's cache off.
        visit = Visit(browser, server.url)
        visit.page.unroute_all()
        first_screen(visit, server.url)
        report(
            "first screen, returning visitor (median of 5)",
            statistics.median(first_screen(visit, server.url) for _ in range(5)),
            "s",
            most=4,
        )

        times = []
        for move in range(21):
            name, middle = [("λ arrivals", 0.1), ("μ₁ server 1", 0.44), ("μ₂ server 2", 0.46)][move % 3]
            times.append(
                visit.page.get_by_label(f"{name} slider").evaluate(
                    _RESPONSE, middle + 0.005 * (move // 3 + 1)
                )
            )
            visit.page.wait_for_timeout(700)
        report(
            "slider to numbers and plots, level 100 (median of 21)", statistics.median(times), "ms", most=300
        )

        times = []
        for event in ("total", "last", "last-busy"):
            visit.page.goto(f"{server.url}?tab=maps&event={event}&method=crude&service1=0.7&service2=0.2")
            visit.settle()
            times += [
                visit.field("method").evaluate(_RESPONSE, method) for method in ("subsolution", "harmonic")
            ]
        report("first picture of a live map (slowest of 6)", max(times), "ms", most=1000)
        times = [
            visit.page.get_by_label("L level slider").evaluate(_RESPONSE, level)
            for level in (30, 34, 38, 42, 46)
        ]
        report("slider to all three views, while a map refines (median of 5)", statistics.median(times), "ms")
        assert visit.problems == []


if __name__ == "__main__":
    main()
