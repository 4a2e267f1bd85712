// Brings to life the markup that robustbw/teaching/slider_site.py writes. Frames are listed in one
// flat array, and each control's position counts for its data-stride places in it.
(() => {
  "use strict";

  const fields = (element) => [...element.querySelectorAll("[data-stride]")];
  const stride = (field) => Number(field.dataset.stride);
  const lastPosition = (field) => (field.options ? field.options.length - 1 : Number(field.max));

  function showValue(field) {
    if (field.type !== "range") return;
    const text = JSON.parse(field.dataset.texts)[field.value];
    field.setAttribute("aria-valuetext", text);
    field.nextElementSibling.textContent = text;
  }

  // Fetch only the frames one step away, and only for a reader who has reached for this control.
  function fetchNeighbours(frames, index, field) {
    for (const step of [-1, 1]) {
      const position = Number(field.value) + step;
      if (position >= 0 && position <= lastPosition(field)) {
        new Image().src = frames[index + step * stride(field)].src;
      }
    }
  }

  function connectPanel(panel, shared, frames, status) {
    const image = panel.querySelector("img");
    const controls = [...shared, ...fields(panel)];
    const index = () => controls.reduce((sum, field) => sum + field.value * stride(field), 0);

    image.addEventListener("load", () => (status.textContent = ""));
    image.addEventListener("error", () => (status.textContent = "This picture did not load."));
    for (const field of controls) {
      field.addEventListener("focus", () => fetchNeighbours(frames, index(), field));
      field.addEventListener("input", () => {
        // The browser keeps the old picture up until the new one is ready, so nothing flickers.
        const { src, alt } = frames[index()];
        Object.assign(image, { src, alt });
        fetchNeighbours(frames, index(), field);
      });
    }
  }

  function connect(root) {
    const frames = JSON.parse(root.querySelector("script").textContent);
    const shared = fields(root.querySelector(".rb-shared"));
    for (const panel of root.querySelectorAll(".rb-panel")) {
      connectPanel(panel, shared, frames, root.querySelector(".rb-status"));
    }
    for (const field of fields(root)) {
      field.addEventListener("input", () => showValue(field));
      field.disabled = false;
    }
  }

  document.addEventListener("DOMContentLoaded", () => {
    document.querySelectorAll(".rb-sliders").forEach(connect);
  });
})();
