// Drawing a plot of views/plots.py with Plotly.

/** @import { AreaView, LineView, MarkView, PlotView } from "api" */
/** @import { Data, Layout, LayoutAxis, Shape, ShapeLabel } from "plotly.js" */

import { byId, hasChanged, words } from "./dom.js";

const COLOURS = ["#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#222222", "#8c6d31"];
const CONFIG = { displayModeBar: false, showTips: false };
const MAX_LEGEND_ENTRIES = 12;
const STYLES = /** @type {const} */ ({
  line: { mode: "lines", dash: "solid" },
  dashed: { mode: "lines", dash: "dash" },
  dotted: { mode: "lines", dash: "dot" },
  area: { mode: "lines", dash: "solid" },
  points: { mode: "markers", dash: "solid" },
  joined: { mode: "lines+markers", dash: "solid" },
});

/**
 * The text without the tags, entities and %{templates} that Plotly would read in it.
 * @param {string} text
 */
const escaped = (text) => text.replace(/[&<>%]/g, (sign) => `&#${sign.charCodeAt(0)};`);

/** @param {LineView} line @returns {Data} */
function lineTrace({ name, x, y, colour, style }) {
  const [isArea, color] = [style === "area", colour ?? undefined];
  return {
    name: escaped(name),
    x,
    y,
    mode: STYLES[style].mode,
    line: { color, width: isArea ? 0 : 2, dash: STYLES[style].dash },
    marker: { color, size: 5 },
    hoverinfo: isArea ? "skip" : "x+y+name",
    ...(isArea && { fill: "toself", fillcolor: color }),
  };
}

/**
 * @param {string} name
 * @param {string} color
 * @param {ShapeLabel["textposition"]} textposition
 * @returns {Partial<ShapeLabel>}
 */
const shapeLabel = (name, color, textposition) => ({
  text: escaped(name),
  font: { size: 11, color },
  textposition,
  padding: 2,
});

/** @param {MarkView} mark @returns {Partial<Shape>} */
function markShape({ name, colour, x, y }) {
  const isVertical = y === undefined;
  return {
    type: "line",
    ...(isVertical
      ? { x0: x, x1: x, yref: "paper", y0: 0, y1: 1 }
      : { y0: y, y1: y, xref: "paper", x0: 0, x1: 1 }),
    line: { color: colour, width: 1.2, dash: "dot" },
    label: {
      ...shapeLabel(name, colour, "end"),
      xanchor: "right",
      yanchor: isVertical ? "top" : "bottom",
      textangle: isVertical ? -90 : 0,
    },
  };
}

/** @param {AreaView} area @returns {Partial<Shape>} */
const areaShape = ({ name, from, to, colour }) => ({
  type: "rect",
  x0: from,
  x1: to,
  yref: "paper",
  y0: 0,
  y1: 1,
  fillcolor: colour,
  line: { width: 0 },
  layer: "below",
  label: { ...shapeLabel(name, "#595959", "top center"), yanchor: "bottom" },
});

/**
 * The shaded bar, or a line at its front if it has no diameter.
 * @param {AreaView} bar
 * @returns {Partial<Shape>}
 */
function barShape(bar) {
  if (bar.to <= bar.from) return markShape({ name: bar.name, colour: bar.colour, x: bar.from });
  return { ...areaShape(bar), opacity: 0.3, label: shapeLabel(bar.name, "#000", "middle center") };
}

/** @param {PlotView} plot @param {HTMLElement} element @returns {Partial<Layout>} */
function layoutOf({ title, x, lines, areas = [], marks = [], bar }, element) {
  // Named areas are the layers of a section. Their names need room above, and a grid would clutter them.
  const isSection = areas.some((area) => area.name);
  /** @type {Partial<LayoutAxis>} */
  const axis = {
    showgrid: !isSection,
    gridcolor: "#e3e3e3",
    zeroline: false,
    fixedrange: true,
    automargin: true,
    hoverformat: ".3~g",
  };
  return {
    width: element.clientWidth,
    height: element.clientHeight,
    font: { family: "system-ui, sans-serif", size: 11, color: "#222" },
    colorway: COLOURS,
    margin: { l: 34, r: 8, t: isSection ? 36 : 22, b: 30 },
    title: {
      text: escaped(title),
      font: { size: 12, weight: 600 },
      x: 0,
      xanchor: "left",
      y: 1,
      yanchor: "top",
      pad: { t: 4, l: 2 },
    },
    xaxis: { ...axis, title: { text: escaped(x), standoff: 2, font: { size: 11 } } },
    yaxis: { ...axis, rangemode: "tozero" },
    showlegend: lines.length <= MAX_LEGEND_ENTRIES,
    legend: {
      orientation: "h",
      yref: "container",
      y: 0,
      yanchor: "bottom",
      x: 0,
      font: { size: 10.5 },
    },
    shapes: [...areas.map(areaShape), ...(bar ? [barShape(bar)] : []), ...marks.map(markShape)],
  };
}

/** @type {WeakMap<HTMLElement, PlotView | null>} */
const plotOfElement = new WeakMap();

/** @param {HTMLElement} element */
function redraw(element) {
  const plot = plotOfElement.get(element);
  const { Plotly } = window;
  if (!Plotly) {
    // Plotly is large, and the page starts without waiting for it.
    byId("plotly").addEventListener("load", () => redraw(element));
  } else if (!plot) {
    Plotly.purge(element);
    element.replaceChildren();
  } else if (element.clientWidth && element.clientHeight) {
    Plotly.react(element, plot.lines.map(lineTrace), layoutOf(plot, element), CONFIG);
  }
}

/**
 * Draw the plot, or clear the element for null. A hidden element is drawn when it gets a size.
 * @param {HTMLElement} element
 * @param {PlotView | null} plot
 */
export function drawPlot(element, plot) {
  if (!hasChanged(element, plot)) return;
  if (!plotOfElement.has(element)) new ResizeObserver(() => redraw(element)).observe(element);
  plotOfElement.set(element, plot);
  element.dataset.empty = words.no_plot;
  element.setAttribute("role", "img");
  element.setAttribute("aria-label", plot?.title ?? words.no_plot);
  redraw(element);
}
