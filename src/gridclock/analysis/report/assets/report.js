// Draws the charts that Python has described, each when it comes near the screen.
"use strict";

const ROWS_AT_FIRST = 10;
const WORDY_ROWS_AT_FIRST = 5;
const CONFIG = {
  displaylogo: false,
  modeBarButtons: [["toImage", "autoScale2d", "resetScale2d"]],
  doubleClick: "reset",
  typesetMath: false,
};
const AXIS = {
  automargin: true,
  gridcolor: "#e8edf2",
  zerolinecolor: "#9aa7b3",
  separatethousands: true,
  exponentformat: "none",
  title: { font: { size: 12 }, standoff: 8 },
};
const LOOK = {
  font: { family: getComputedStyle(document.body).fontFamily, size: 12, color: "#33414f" },
  margin: { l: 56, r: 16, t: 26, b: 44 },
  xaxis: { ...AXIS, ticks: "outside", ticklen: 4, tickcolor: "#9aa7b3" },
  yaxis: { ...AXIS, ticks: "", ticklabelstandoff: 4 },
  showlegend: false,
  legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", traceorder: "normal" },
  hoverlabel: { bgcolor: "#fff", font: { color: "#1b2733" }, align: "left", namelength: -1 },
  barmode: "relative",
  bargap: 0.15,
};

// Plotly reads tags and entities in every string, so all of them are escaped here.
function asText(value) {
  if (typeof value === "string") {
    const escaped = value.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
    return escaped.replaceAll("\n", "<br>");
  }
  if (Array.isArray(value)) return value.map(asText);
  if (value === null || typeof value !== "object") return value;
  const own = ([key, inner]) => [key, key === "hovertemplate" ? inner : asText(inner)];
  return Object.fromEntries(Object.entries(value).map(own));
}

function unpack(element) {
  const letters = atob(element.textContent);
  const bytes = new Uint8Array(letters.length);
  for (let n = 0; n < letters.length; n++) bytes[n] = letters.charCodeAt(n);
  const gunzip = new DecompressionStream("gzip");
  const writer = gunzip.writable.getWriter();
  writer.write(bytes);
  writer.close();
  return new Response(gunzip.readable).text();
}

class Chart {
  constructor(figure, json) {
    this.figure = figure;
    this.json = json;
    this.plot = figure.querySelector(".plot");
    this.menus = [...figure.querySelectorAll("select")];
    figure.addEventListener("change", () => this.draw());
    for (const button of figure.querySelectorAll("button[data-step]")) {
      const menu = button.parentElement.querySelector("select");
      button.addEventListener("click", () => this.step(menu, Number(button.dataset.step)));
    }
  }

  step(menu, by) {
    menu.selectedIndex = (menu.selectedIndex + by + menu.length) % menu.length;
    this.draw();
  }

  draw() {
    this.content ??= JSON.parse(this.json);
    const position = this.menus.reduce((sum, menu) => sum * menu.length + menu.selectedIndex, 0);
    const common = asText(this.content.common);
    const view = asText(this.content.views[position] ?? { traces: [], layout: {} });
    const size = { width: this.plot.clientWidth, height: this.plot.clientHeight };
    const layout = { template: { layout: LOOK }, ...common.layout, ...view.layout, ...size };
    Plotly.react(this.plot, [...common.traces, ...view.traces], layout, CONFIG);
    this.figure.dataset.width = size.width;
  }

  // Draws it unless it already stands at the width that it has room for.
  fit() {
    if (Number(this.figure.dataset.width) !== this.plot.clientWidth) this.draw();
  }
}

const pause = () => new Promise((resume) => setTimeout(resume));

async function setUpCharts() {
  await pause();
  const library = await unpack(document.getElementById("plotly"));
  document.head.append(Object.assign(document.createElement("script"), { textContent: library }));

  const charts = new Map();
  const fitThoseInView = (entries) =>
    entries.filter((e) => e.isIntersecting).forEach((e) => charts.get(e.target).fit());
  const watcher = new IntersectionObserver(fitThoseInView, { rootMargin: "300px" });
  // All are unpacked early, because printing cannot wait for them.
  for (const figure of document.querySelectorAll("figure.chart")) {
    charts.set(figure, new Chart(figure, await unpack(figure.lastElementChild)));
    watcher.observe(figure);
    await pause();
  }
  const watch = () => {
    watcher.disconnect();
    charts.forEach((chart) => watcher.observe(chart.figure));
  };
  addEventListener("resize", watch);
  addEventListener("beforeprint", () => {
    document.body.classList.add("paper");
    charts.forEach((chart) => chart.fit());
  });
  addEventListener("afterprint", () => {
    document.body.classList.remove("paper");
    watch();
  });
  document.body.dataset.ready = "";
}

// A long table shows its first rows, and gets a search box and a button for the rest.
function shorten(listing) {
  const rows = [...listing.querySelector("tbody").rows];
  const isWordy = rows.some((row) => row.querySelector(".long"));
  let most = isWordy ? WORDY_ROWS_AT_FIRST : ROWS_AT_FIRST;
  if (rows.length <= most + 2) return;
  const tools = Object.assign(document.createElement("div"), { className: "tools" });
  const note = document.createElement("span");
  const button = Object.assign(document.createElement("button"), { textContent: "Show all" });
  const search = Object.assign(document.createElement("input"), {
    type: "search",
    placeholder: "Find in this table",
    ariaLabel: "Find in this table",
  });
  const show = () => {
    const wanted = search.value.toLowerCase();
    const found = rows.filter((row) => row.textContent.toLowerCase().includes(wanted));
    const shown = new Set(found.slice(0, most));
    rows.forEach((row) => (row.hidden = !shown.has(row)));
    note.textContent = `${shown.size} of ${rows.length} rows`;
    button.hidden = shown.size === found.length;
  };
  search.addEventListener("input", show);
  button.addEventListener("click", () => {
    most = Infinity;
    show();
  });
  tools.append(note, button, search);
  listing.append(tools);
  show();
}

function followScrolling() {
  const links = [...document.querySelectorAll("nav a")];
  const mark = (entries) => {
    for (const { target } of entries.filter((entry) => entry.isIntersecting)) {
      links.forEach((link) => link.classList.toggle("here", link.hash === `#${target.id}`));
    }
  };
  const watcher = new IntersectionObserver(mark, { rootMargin: "-15% 0px -84% 0px" });
  document.querySelectorAll("section").forEach((section) => watcher.observe(section));
}

document.querySelectorAll("figure.listing:not(.whole)").forEach(shorten);
document.documentElement.style.setProperty("--page-foot", `"${CSS.escape(document.title)}"`);
followScrolling();
setUpCharts();
