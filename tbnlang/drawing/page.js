"use strict";
// The root is the document of a page of its own, or a shadow root in the playground.
function player(root) {
  const slides = [...root.querySelectorAll("section")];
  if (slides.length < 2) return;
  const byId = (id) => root.getElementById(id);
  const [position, play, cursor] = ["position", "play", "cursor"].map(byId);
  const last = slides.length - 1;
  const MILLISECONDS_A_STEP = 1000;
  let current = 0;
  let timer = null;

  function show(index) {
    slides[current].hidden = true;
    current = Math.max(0, Math.min(last, index));
    const slide = slides[current];
    const title = slide.querySelector("h2").textContent;
    slide.hidden = false;
    position.value = current;
    position.setAttribute("aria-valuetext", title);
    byId("status").textContent = title;
    // Not `disabled`, which would take the focus from someone who is using the keyboard.
    for (const id of ["first", "previous"]) byId(id).setAttribute("aria-disabled", current === 0);
    for (const id of ["next", "last"]) byId(id).setAttribute("aria-disabled", current === last);
    if (cursor) {
      cursor.setAttribute("cx", slide.dataset.x);
      cursor.setAttribute("cy", slide.dataset.y);
      cursor.setAttribute("visibility", "visible");
    }
  }

  function pause() {
    clearInterval(timer);
    timer = null;
    if (play) play.textContent = "Play";
  }

  function go(index) {
    pause();
    show(index);
  }

  function toggle() {
    if (timer !== null) return pause();
    if (current === last) show(0);
    play.textContent = "Pause";
    timer = setInterval(() => {
      show(current + 1);
      if (current === last) pause();
    }, MILLISECONDS_A_STEP);
  }

  const moves = {
    first: () => go(0),
    previous: () => go(current - 1),
    next: () => go(current + 1),
    last: () => go(last),
  };
  const keys = { Home: moves.first, ArrowLeft: moves.previous, ArrowRight: moves.next, End: moves.last };
  for (const [id, move] of Object.entries(moves)) byId(id).addEventListener("click", move);
  position.addEventListener("input", () => go(Number(position.value)));
  if (play) {
    play.addEventListener("click", toggle);
    keys[" "] = toggle;
  }
  root.addEventListener("keydown", (event) => {
    const pressesButton = event.key === " " && event.target.tagName === "BUTTON";
    if (!keys[event.key] || pressesButton || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  byId("profile")?.addEventListener("click", (event) => {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(cursor.getScreenCTM().inverse());
    // Height counts only enough to choose among steps that are too close together to tell apart by position.
    const distances = slides.map(({ dataset }) => Math.abs(dataset.x - x) + Math.abs(dataset.y - y) / 20);
    go(distances.indexOf(Math.min(...distances)));
  });

  for (const slide of slides) slide.hidden = true;
  root.querySelector("nav").hidden = false;
  show(0);
}
