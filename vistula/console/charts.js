// The price chart, and a call's supply and demand curves.

import { count, svg } from "./dom.js";

const MARGIN = { left: 10, right: 60, top: 24, bottom: 40 };

function frame(chart) {
  const { width, height } = chart.getBoundingClientRect();
  return { left: MARGIN.left, right: width - MARGIN.right, top: MARGIN.top, bottom: height - MARGIN.bottom };
}

const scale = (low, high, from, to) => (value) => from + ((value - low) / (high - low || 1)) * (to - from);
const decimals = (tick) => tick.split(".")[1].length;
const instant = (moment) => Date.parse(`${moment}Z`);
const steps = (points) => points.map(([x, y], place) => (place ? `H${x}V${y}` : `M${x} ${y}`)).join("");

// Round values between two bounds, at least `least` apart.
function roundValues(low, high, wanted, least) {
  const rough = Math.max((high - low) / wanted, least);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= rough * 0.999);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, place) => (first + place) * step);
}

const gridLine = (box, y, label) => [
  svg("line", { x1: box.left, x2: box.right, y1: y, y2: y }),
  svg("text", { x: box.right + 6, y: y + 4 }, label),
];

const bottomLabel = (box, x, label, anchor = "middle") =>
  svg("text", { x, y: box.bottom + 33, "text-anchor": anchor }, label);

export function drawPrices(chart, view, prices, now, toScale) {
  const box = frame(chart);
  const tick = Number(view.tick);
  const marks = [
    ["collar", "upper collar", view.upper_collar],
    ["collar", "lower collar", view.lower_collar],
    ["dynamic", "upper dynamic", view.dynamic_upper_collar],
    ["dynamic", "lower dynamic", view.dynamic_lower_collar],
    ["reference", "reference", view.reference_price],
  ].filter(([, , price]) => price);
  const shown = [...prices.map((each) => each.price), ...marks.slice(toScale ? 0 : -1).map((mark) => mark[2])]
    .map(Number);
  const room = Math.max((Math.max(...shown) - Math.min(...shown)) * 0.1, 3 * tick);
  const [low, high] = [Math.min(...shown) - room, Math.max(...shown) + room];
  const y = scale(low, high, box.bottom, box.top);
  const parts = roundValues(low, high, 7, tick)
    .flatMap((price) => gridLine(box, y(price), price.toFixed(decimals(view.tick))));

  if (prices.length) {
    const end = instant(view.phase === "closed" ? prices.at(-1).time : now);
    const start = Math.min(instant(prices[0].time), end - 10_000);
    const x = scale(start, end, box.left, box.right);
    // On a clock that stands, all trades have one time, and are spread out in their order.
    const stands = instant(prices[0].time) === end;
    const inOrder = scale(0, prices.length, box.left, box.right);
    const points = prices.map((each, place) => [stands ? inOrder(place) : x(instant(each.time)), y(each.price)]);
    const line = `${steps(points)}H${box.right}`;
    parts.push(
      svg("path", { class: "area", d: `${line}V${box.bottom}H${points[0][0]}Z` }),
      svg("path", { class: "price", d: line }),
      ...["start", "middle", "end"].map((anchor, place) => {
        const at = start + ((end - start) * place) / 2;
        return bottomLabel(box, x(at), new Date(stands ? end : at).toISOString().slice(11, 19), anchor);
      }),
    );
  }
  // A collar beyond the scale stands at the chart's edge, with an arrow.
  for (const [style, name, price] of marks) {
    const arrow = price > high ? "▲ " : price < low ? "▼ " : "";
    const at = price > high ? box.top - 6 : price < low ? box.bottom + 17 : y(price);
    const atRight = style === "dynamic";
    parts.push(svg("g", { class: style },
      !(arrow && atRight) && svg("line", { x1: box.left, x2: box.right, y1: at, y2: at }),
      svg("text", { x: atRight ? box.right : box.left, y: at - 4, "text-anchor": atRight ? "end" : "start" },
        `${arrow}${name} ${price}`)));
  }
  chart.replaceChildren(...parts);
}

export function drawCurves(chart, view) {
  const box = frame(chart);
  const tick = Number(view.tick);
  const limits = [...view.bids, ...view.asks].filter((level) => level.price).map((level) => Number(level.price));
  const centre = Number(view.top ?? view.last_price ?? view.reference_price);
  const [low, high] = [Math.min(centre, ...limits) - 2 * tick, Math.max(centre, ...limits) + 2 * tick];
  const total = (levels) => levels.reduce((sum, level) => sum + level.quantity, 0);
  const most = Math.max(total(view.bids), total(view.asks), 1) * 1.05;
  const [x, y] = [scale(low, high, box.left, box.right), scale(0, most, box.bottom, box.top)];

  // From the side's best price outwards, each level adds to what would trade.
  const curve = (levels, style, from, to) => {
    let sum = 0;
    const points = levels.map((level) => [x(level.price ?? from), y((sum += level.quantity))]);
    return svg("path", { class: style, d: `${steps([[x(from), y(0)], ...points])}H${x(to)}` });
  };
  const parts = [
    ...roundValues(0, most, 6, 1).flatMap((quantity) => gridLine(box, y(quantity), count(quantity))),
    ...roundValues(low + tick, high, 4, tick)
      .map((price) => bottomLabel(box, x(price), price.toFixed(decimals(view.tick)))),
    curve(view.bids, "demand", high, low),
    curve(view.asks, "supply", low, high),
  ];
  const middle = (box.left + box.right) / 2;
  parts.push(svg("g", { class: "top" },
    view.top && svg("line", { x1: x(view.top), x2: x(view.top), y1: box.top, y2: box.bottom }),
    view.top && svg("circle", { cx: x(view.top), cy: y(view.tov), r: 4 }),
    svg("text", { x: middle, y: box.top - 8, "text-anchor": "middle" },
      view.top ? `TOP ${view.top}, TOV ${count(view.tov)}` : "no TOP: the book does not cross")));
  chart.replaceChildren(...parts);
}
