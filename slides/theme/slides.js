"use strict";

// A control that kept the focus after a click would take the keys that should turn the slide.
// A click that came from the keyboard has a detail of 0, and there the focus must stay.
document.addEventListener("click", (event) => {
  if (event.detail > 0 && event.target.matches(".explorer :is(input, button)")) event.target.blur();
});
document.addEventListener("change", (event) => {
  if (event.target.matches(".explorer select:hover")) event.target.blur();
});

// Dragging a slider with a finger is not a swipe to the next slide.
document.addEventListener("DOMContentLoaded", () => {
  document.querySelectorAll(".film").forEach((film) => film.setAttribute("data-prevent-swipe", ""));
});

// The speaker's window shows copies of the deck, in frames. A move in any copy is passed on to all the others.
document.addEventListener("DOMContentLoaded", () => {
  const films = [...document.querySelectorAll(".film")];
  const projector = window === window.top ? null : window.top.opener;
  const others = new Set(projector ? [projector] : []);
  const latest = new Map(); // each explorer's last move, for a copy that opens later

  function passOn(move, sender) {
    latest.set(move.film, move);
    others.forEach((other) => other !== sender && other.postMessage(JSON.stringify(move), "*"));
  }

  films.forEach((holder, film) => {
    holder.addEventListener("moved", (event) => passOn({ film, places: event.detail }));
  });
  window.addEventListener("message", (event) => {
    if (event.data === "a copy has opened") {
      others.add(event.source);
      latest.forEach((move) => event.source.postMessage(JSON.stringify(move), "*"));
    } else if (others.has(event.source) && String(event.data).startsWith('{"film"')) {
      const move = JSON.parse(event.data);
      films[move.film].dispatchEvent(new CustomEvent("follow", { detail: move.places }));
      passOn(move, event.source);
    }
  });
  projector?.postMessage("a copy has opened", "*");
});
