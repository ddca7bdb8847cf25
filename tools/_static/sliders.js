// Draw each slider chart. The charting library is large, so only pages with a chart load it.
(() => {
  const library = new URL("../_charts/vega.js", document.currentScript.src).href;
  document.addEventListener("DOMContentLoaded", () => {
    const charts = document.querySelectorAll("div.slider[data-spec]");
    if (!charts.length) return;
    const script = Object.assign(document.createElement("script"), { src: library });
    script.onload = () =>
      charts.forEach((chart) => {
        const spec = { ...JSON.parse(chart.dataset.spec), width: "container" };
        vegaEmbed(chart, spec, { actions: false, renderer: "svg" });
      });
    document.head.append(script);
  });
})();
