"use strict";

(() => {
  const data = JSON.parse(document.getElementById("data").textContent);
  // Plotly offers to upload a chart unless it is told not to.
  const config = { responsive: true, displaylogo: false, showSendToCloud: false, displayModeBar: false };
  const charts = Object.entries(data.charts).filter(([, chart]) => chart);
  Promise.all([
    ...[...document.querySelectorAll("#map, #zones, #need, #reversed, #tours")].map((element) => drawMap(element, data.map, config)),
    ...charts.map(([id, chart]) => Plotly.newPlot(id, chart.data, chart.layout, config)),
  ]).then(() => document.body.classList.add("drawn"));

  // A plot does not shrink with its page, so it is drawn again at the size that paper has.
  function resize(size) {
    for (const plot of document.querySelectorAll(".js-plotly-plot")) Plotly.relayout(plot, size(plot));
  }
  addEventListener("beforeprint", () => resize((plot) => ({ width: 670, height: plot.matches(".chart") ? 300 : 480 })));
  addEventListener("afterprint", () => resize(() => ({ width: null, height: null, autosize: true })));
})();
