// A control holds one picture for each setting of its sliders, the last slider varying fastest.
document.addEventListener("input", (event) => {
  const control = event.target.closest(".hippo-control");
  if (!control) return;
  let frame = 0;
  for (const slider of control.querySelectorAll("input")) {
    const texts = JSON.parse(slider.dataset.texts);
    const text = texts[slider.valueAsNumber];
    slider.setAttribute("aria-valuetext", text);
    slider.nextElementSibling.textContent = text;
    frame = frame * texts.length + slider.valueAsNumber;
  }
  control.querySelectorAll("img").forEach((picture, index) => {
    picture.hidden = index !== frame;
  });
});

// Docutils gives the bibliography's entries an outdated role, which hides them from their list.
document.addEventListener("DOMContentLoaded", () => {
  for (const entry of document.querySelectorAll('[role="doc-biblioentry"]')) {
    entry.setAttribute("role", "listitem");
  }
});
