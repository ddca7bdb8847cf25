// Draw each slider chart. The charting library is large, so only pages with a chart load it.
(() => {
  const library = new URL("../_charts/vega.js", document.currentScript.src).href;
  document.addEventListener("DOMContentLoaded", () => {
    const charts = document.querySelectorAll("div.slider[data-spec]");
    if (!charts.length) return;
    const script = Object.assign(document.createElement("script"), { src: library });
    script.onload = () =>
      charts.forEach(async (chart) => {
        const spec = { ...JSON.parse(chart.dataset.spec), width: "container" };
        await vegaEmbed(chart, spec, { actions: false, renderer: "svg" });
        // Vega names the box around the picture, and leaves a screen reader to read out every tick.
        const picture = chart.querySelector("svg");
        picture.setAttribute("role", "img");
        picture.setAttribute("aria-label", spec.description);
        for (const name of ["role", "aria-label", "aria-roledescription"]) chart.removeAttribute(name);
      });
    document.head.append(script);
  });
})();
